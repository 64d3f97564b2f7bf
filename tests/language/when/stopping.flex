... The writer goes on after the bodies, even if one of them has stopped the run.
served <- 0
clerk <- every 1 do [ served <- served + 1; count("seen") ]
when served = 3 do [ stop(); served <- 10 ]
when served = 10 do Show <- "nested"
when served = 3 do Show <- "younger"
act [ Show <- "later" ] after 3
hold 0
simulate(2.5)
act [ Show <- "due as well" ] after 0.5
simulate()
... expect: later
... expect: nested
... expect: younger
Show <- [now, measure("seen"), state(clerk)]    ... expect: [3, 3, "dismissed"]
when now >= 5 do stop()
simulate()                                      ... expect: due as well
Show <- [now, measure("seen")]                  ... expect: [5, 4]
