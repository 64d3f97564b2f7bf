b <- bag(capacity: 1)
to putter(x) [ put(b, x); Show <- "put " # x # " at " # now ]
for x in 1 to 4 do act putter(x)
hold 1                                  ... expect: put 1 at 0

... What waits to go in is not yet in the bag.
Show <- [length(b), peek(b, 2, patience: 0)]    ... expect: [1, none]
act [ Show <- "procedure got " # take(b, ':x. x = 2') ]
act [ Show <- "value got " # take(b, 3) ]
hold 1

... One take lets in three: the first two go straight on to those who wait for them.
Show <- [take(b), length(b), peek(b)]   ... expect: [1, 1, 4]
hold 1
... expect: put 2 at 2
... expect: procedure got 2
... expect: put 3 at 2
... expect: value got 3
... expect: put 4 at 2

... An item that a taker waits for needs no room, but one that only a peeker wants does.
act [ Show <- "got " # take(b, 5) ]
act [ Show <- "got " # take(b, ':x. x = 6') ]
act [ Show <- "saw " # peek(b, 7) # " at " # now ]
hold 1
put(b, 5); put(b, 6)
act putter(7)
hold 1
... expect: got 5
... expect: got 6
take(b)
hold 1
... expect: put 7 at 5
... expect: saw 7 at 5
