... A clinic to start from. Times are in minutes.
param doctors <- 2 in 1 to 10 by 1
param arrivals_an_hour <- 15 in 1 to 60

doctor <- resource("doctor", doctors)

to patient() [
  new arrived <- now
  use doctor for exponential(7)
  tally("stay", now - arrived)
]

every exponential(60 / arrivals_an_hour) do act patient()
when doctor.waiting > 10 do count("crowded")
simulate(7 * 1440)
