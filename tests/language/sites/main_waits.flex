... Sites advance whenever the main process waits, and are never ahead of it outside simulate.
to site(i) every 1 do count("ticks")
sites(site, 2, lookahead: 50)
hold 3.5
Show <- measure("ticks")                 ... expect: 6
simulate(2)
Show <- measure("ticks")                 ... expect: 10
simulate(2, warmup: 1)
Show <- now # " " # measure("ticks")     ... expect: 8.5 4
simulate(0, warmup: 1)
Show <- measure("ticks")                 ... expect: 0
act [ hold 2; Show <- measure("ticks") ] ... expect: 0
simulate(3)
Show <- measure("ticks")                 ... expect: 6
