desk <- resource("desk", 1)
last <- -1
to caller(urgency) use desk with priority: urgency, patience: uniform(1, 2e6) do [
  assert(urgency >= last); last <- urgency
  hold 1
] otherwise none
use desk do [ for i in 1 to 1_000_000 do act caller(dice(0, 1000)); hold 0.5 ]
simulate()
Show <- measure("desk.wait.count") + measure("desk.gave_up")    ... expect: 1000001
