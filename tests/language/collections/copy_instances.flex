made <- 0
to counter() [
  new n <- 0
  to add(step) [ n <- n + step; made <- made + 1; n ]
  new add_one <- add(?), view <- mapping(':i. n * i', ':i, :x. n <- x'), place <- @n
  self
]
a <- counter()
a.add(1)
b <- copy(a)
b.add(10); b.add_one(100)
Show <- [a.n, b.n, made]                        ... expect: [1, 111, 3]
Show <- [a.view[2], b.view[2], a.place, b.place]    ... expect: [2, 222, 1, 111]
Show <- a.add = b.add                           ... expect: false

... A coroutine's copy goes on from the same place, however deep in calls that is.
to descend(depth, seen) [
  push(seen, depth)
  if depth < 50 then descend(depth + 1, seen) else leave length(seen)
  leave pop(seen)
]
g <- @descend(1, [])
fresh <- copy(g)
Show <- [g(), g()]                              ... expect: [50, 50]
h <- copy(g)
Show <- [g(), g(), h(), g(), h()]               ... expect: [49, 48, 49, 47, 48]
Show <- [state(fresh), length(fresh.seen), fresh()]     ... expect: ["passive", 0, 50]

to person(age) [ new notes <- [age] ]
bob <- @person(40)
bob()
twin <- copy(bob)
push(twin.notes, 41)
Show <- [state(twin), twin.notes, bob.notes]    ... expect: ["terminated", [40, 41], [40]]

... A copy can become a process of its own.
to visit(minutes) [ hold minutes; Show <- "left at " # now ]
first <- @visit(1)
second <- copy(first)
second.minutes <- 2
act first; act second
hold 5
... expect: left at 1
... expect: left at 2

... It does not get the original's units.
bed <- resource("bed", 1)
to occupy() use bed do leave "in bed"
g <- @occupy()
g()
h <- copy(g)
h()
Show <- bed.busy                                ... expect: 1
g()
Show <- bed.busy                                ... expect: 0

to clone() copy(running)
running <- @clone()
Show <- try running() on error e e              ... expect: an instance cannot be copied while it is running
