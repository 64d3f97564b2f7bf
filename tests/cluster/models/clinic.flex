... A small queue whose every measure depends on the replication's own draws.
param days <- 10
desk <- resource("desk", 1)
doctor <- resource("doctor", 3)

to patient() [
  new arrived <- now
  use desk for exponential(2)
  use doctor for exponential(9)
  tally("stay", now - arrived)
]

every exponential(4) do act patient()
simulate(days * 1440)
