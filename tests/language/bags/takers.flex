... A new item goes to the longest-waiting taker that it matches, whatever the kinds of pattern.
b <- bag()
to taker(name, pattern) Show <- name # " got " # text(take(b, pattern))
act taker("value", ["lab", 2])
act taker("procedure", ':x. x[2] < 3')
act [ Show <- "peeker saw " # peek(b, [?, 1]) ]
act taker("holes", ["lab", ?])
act [ Show <- "anyone got " # take(b) ]
act taker("late procedure", ':x. true')
act [ Show <- "late peeker saw " # peek(b, ':x. true') ]
hold 1
for i in 1 to 4 do put(b, ["lab", 1])
Show <- length(b)                       ... expect: 0
hold 1
... expect: procedure got ["lab", 1]
... expect: peeker saw ["lab", 1]
... expect: holes got ["lab", 1]
... expect: anyone got ["lab", 1]
... expect: late procedure got ["lab", 1]
put(b, ["lab", 2]); put(b, ["lab", 3])
hold 1
... expect: value got ["lab", 2]
... expect: late peeker saw ["lab", 3]
Show <- take(b)                         ... expect: ["lab", 3]

... It is handed over at once, so the putter cannot take it back.
act taker("waiter", 5)
hold 1
put(b, 5)
Show <- take(b, patience: 0)            ... expect: none
hold 1                                  ... expect: waiter got 5

... A taker waits for its pattern as it was, and the clock never retests a procedure.
wanted <- ["a", ?]
act taker("steady", wanted)
act taker("timed", ':x. now > 10')
hold 1
wanted[1] <- "b"
put(b, ["b", 1]); put(b, ["a", 1])
hold 20                                 ... expect: steady got ["a", 1]
put(b, 0)
hold 1                                  ... expect: timed got 0
