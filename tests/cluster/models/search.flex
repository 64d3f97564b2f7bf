... A tree of forks that show, emit, save, read a table and fail.
param days <- 40
to clinic(doctors) [
  new doctor <- resource("doctor", doctors)
  to patient() [ new arrived <- now; use doctor for exponential(7); tally("stay", now - arrived) ]
  every exponential(4) do act patient()
  simulate(days * 1440)
  measure("stay.mean")
]
to trial(n) [
  if n = 7 then fail("unlucky")
  new stay <- clinic(2 + n mod 3) * table("weights" # n mod 2 # ".csv")[1].weight
  Show <- n # ": " # stay
  emit("trials", {n: n, stay: stay})
  save("last trial", n)
  stay
]
to branch(first) try sum(spread(trial, [first to first + 3])) on error e [ Show <- e; 0 ]
result("total", sum(spread(branch, [1 to 24 by 4])))
Show <- load("last trial")
