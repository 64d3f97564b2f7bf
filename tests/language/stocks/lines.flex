oil <- stock("oil", 4, capacity: 10)
Show <- [oil, oil.name, oil.level, oil.capacity]    ... expect: [<stock oil>, "oil", 4, 10]
Show <- [take(oil, 1.5), put(oil, 0.5), take(oil, 0), oil.level]    ... expect: [1.5, none, 0, 3]
to taker(n, patience: infinity) [
  new got <- try take(oil, n, patience) on interrupt cause cause
  Show <- "take " # n # " gave " # text(got) # " at " # now
]
to putter(n) [ put(oil, n); Show <- "put " # n # " at " # now ]

... Nobody overtakes the head of a line, but it is passed as soon as it leaves.
act taker(5, 2); act taker(1)
hold 1
Show <- take(oil, 1, patience: 0)       ... expect: none
hold 2
... expect: take 5 gave none at 2
... expect: take 1 gave 1 at 2
p <- act taker(5); q <- act taker(5); act taker(1)
hold 1
interrupt(p, "up"); terminate(q)
hold 1
... expect: take 5 gave up at 4
... expect: take 1 gave 1 at 4

... Puts have a line of their own, and each line makes way for the other.
act putter(10); act putter(8); act putter(1)
hold 1
act taker(1); act taker(9)
hold 1
... expect: take 1 gave 1 at 6
... expect: take 9 gave 9 at 6
... expect: put 10 at 6
... expect: put 8 at 6
... expect: put 1 at 6
Show <- oil.level                       ... expect: 10
p <- act putter(5)
hold 1
terminate(p)
take(oil, 10)
Show <- [oil.level, take(oil, 11, patience: 1), now]    ... expect: [0, none, 9]
