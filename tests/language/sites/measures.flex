to visitor(desk, i) use desk for i
to site(i) [
  new desk <- resource("desk", 1)
  tally("x", i); tally("x", 10 * i)
  count("n", by: i)
  track("level", i)
  result("own", measure("n"))
  act visitor(desk, i); act visitor(desk, i)
]
tally("x", 0)
sites(site, 3, lookahead: 1)
simulate(10)
Show <- [measure("x.count"), measure("x.min"), measure("x.max")]  ... expect: [7, 0, 30]
Show <- round(measure("x.sd") - sd([0, 1, 10, 2, 20, 3, 30]), digits: 9) ... expect: 0
Show <- measure("x.p50")                   ... expect: 3
Show <- measure("n")                       ... expect: 6
Show <- measure("site2.level.mean")        ... expect: 2
Show <- measure("level.mean")              ... expect: none
Show <- measure("site3.own")               ... expect: 3
Show <- measure("site3.desk.utilisation")  ... expect: 0.6
Show <- measure("site3.desk.wait.max")     ... expect: 3
Show <- measure("desk.wait.mean")          ... expect: 1
Show <- measure("visitor.started")         ... expect: 6
try measure("site1.n") on error e Show <- "pooled" in e        ... expect: true
try measure("site4.own") on error e Show <- "nothing in" in e  ... expect: true
act [ try measure("site1.own") on error e Show <- "only its own site" in e ] ... expect: true
simulate(1)
