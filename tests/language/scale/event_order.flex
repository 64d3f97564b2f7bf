... Ties, cancellations and times of every size, in numbers that fill each part of the event list.
ticket <- 0; last <- [0, 0]; woken <- 0
to sleeper(turns) for i in 1 to turns do [
  new due <- now + pick([dice(0, 3), exponential(1), exponential(1e-9), exponential(1e6), 50])
  ticket <- ticket + 1
  new mine <- ticket, wait <- due - now, expected <- now + wait
  try [
    hold wait
    assert(now = expected and [now, mine] > last)
    last <- [now, mine]
  ] on interrupt c none
  woken <- woken + 1
]
for size in [10, 100, 20_000] do [
  new all <- map(1 to size, ':i. act sleeper(8)')
  hold 0
  act [ for i in 1 to size do [ hold exponential(10 / size); interrupt(pick(all), 0) ] ]
  simulate(0.5); simulate()
]
Show <- woken       ... expect: 160880
