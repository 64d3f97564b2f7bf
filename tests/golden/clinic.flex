... A little of everything that decides a result.
desk <- resource("desk", 1, limit: 6)
doctor <- resource("doctor", 3)
scanner <- resource("scanner", 1, preempt: "resume")
shifts(doctor, [[0, 3], [480, 2]], repeat: 720)

to patient(urgency) [
  new arrived <- now
  use desk for exponential(3) otherwise return
  use doctor with priority: urgency for lognormal(9, 4)
  if chance(0.3) then
    use scanner with priority: urgency, patience: 20 for exponential(8) otherwise count("unscanned")
  tally("stay", now - arrived)
]

every exponential(4) do act patient(pick([1, 2], [1, 4]))
every 30 do track("load", doctor.busy + doctor.waiting)
when doctor.waiting > 4 do result("last_alarm", now + uniform(0, 1))
simulate(3000, warmup: 200)
