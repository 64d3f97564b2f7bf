... A fork has a clock and measures of its own, and joining takes no time.
to clinic(n) [
  new desk <- resource("desk", 1)
  for turn in 1 to n do act 'use desk for 2'()
  simulate()
  count("done")
  [now, measure("done")]
]
count("done", 10)
hold 5
Show <- spread(clinic, [1, 3]) # " " # now # " " # measure("done")  ... expect: [[2, 1], [6, 1]] 5 10

... Any process may join, and futures mix with processes.
to slow(x) [ hold 3; x ]
to asker() join(fork(slow, "far"))
Show <- join([act asker(), fork(slow, 2), act slow(3)]) # " " # now  ... expect: ["far", 2, 3] 8
