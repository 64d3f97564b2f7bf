param doctors <- 2 in 1 to 9
param gap <- 4 in 1 to 60
param alarm <- 1000

to set_up() resource("doctor", doctors)
doctor <- set_up()

to consultation() exponential(7)
layer brisk [ to consultation() pass() / 2 ]

to patient() [
  new arrived <- now
  use doctor for consultation()
  tally("stay", now - arrived)
]

every exponential(gap) do act patient()
when alarm < 5 do count("alarms")
simulate(0, warmup: 500)
