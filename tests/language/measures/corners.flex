to why(f) try f() on error e e
for x in [-4, 0, 0, 1e9 + 1, 1e9 + 3] do tally(if x > 1 then "big" else "small", x)
Show <- map(["small.min", "small.max", "small.p50", "big.mean"], measure)   ... expect: [-4, 0, 0, 1000000002]
Show <- [measure("big.sd") = sqrt(2), abs(measure("small.sd") - sd([-4, 0, 0])) < 1e-12]    ... expect: [true, true]
tally("once", 0.3)
Show <- [measure("once.sd"), measure("once.p95")]   ... expect: [none, 0.3]
count("n", by: 2.5); result("cost", 1); result("cost", 2); track("level", 4)
Show <- measure("level.mean")       ... expect: none
simulate(1, warmup: 1)
Show <- map(["n", "cost", "level.min", "once.count", "once.mean"], measure)     ... expect: [0, 2, 4, 0, none]
Show <- why('measure("cots")')      ... expect: nothing in this program makes a measure named 'cots'; did you mean 'cost'?
Show <- why('measure("once")')      ... expect: nothing in this program makes a measure named 'once'; did you mean 'once.mean'?
Show <- why('track("once", 1)')     ... expect: the track 'once' and the tally 'once' would both report 'once.mean'; rename one of them
Show <- why('tally("once", none)')  ... expect: the tally 'once' needs a finite number, not none
Show <- [measure("any.mean"), measure("why.started"), replication]  ... expect: [none, 0, 1]
tally("vast", 1e200); tally("vast", -1e200)
Show <- measure("vast.sd")      ... expect: none
