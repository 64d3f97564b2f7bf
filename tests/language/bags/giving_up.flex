b <- bag(capacity: 1)
to taker(pattern, patience) [
  new got <- try take(b, pattern, patience) on interrupt cause cause
  Show <- text(got) # " at " # now
]

... Those who leave the line get nothing, whatever their pattern.
for pattern in [1, [?], ':x. true'] do [
  new start <- now
  new interrupted <- act taker(pattern, infinity), ended <- act taker(pattern, 9)
  act taker(pattern, 2)
  hold 1
  interrupt(interrupted, "interrupted"); terminate(ended)
  hold 2
  put(b, if pattern = 1 then 1 else [1,])
  assert(take(b, patience: 0) != none, "the item was lost")
]
... expect: interrupted at 1
... expect: none at 2
... expect: interrupted at 4
... expect: none at 5
... expect: interrupted at 7
... expect: none at 8

... A putter that leaves takes its item along.
put(b, "first")
p <- act put(b, "interrupted"); q <- act put(b, "ended"); act put(b, "second")
hold 1
interrupt(p, "go"); terminate(q)
Show <- [take(b), take(b), length(b)]           ... expect: ["first", "second", 0]

... An item that was handed over arrives, and the interrupt comes at the next wait.
p <- act [ Show <- take(b); try take(b) on interrupt cause Show <- cause ]
hold 1
put(b, "item"); interrupt(p, "late")
hold 1
... expect: item
... expect: late
put(b, "stays")
Show <- take(b)                                 ... expect: stays

... Patience that runs out at the instant of a put is an event like any other.
act taker("tie", 2)
act [ hold 2; put(b, "tie") ]
hold 3                                          ... expect: none at 14
Show <- take(b)                                 ... expect: tie
act [ hold 2; put(b, "tie") ]
act taker("tie", 2)
hold 3                                          ... expect: tie at 17

... Once served, a taker's patience is forgotten.
act [ take(b, patience: 2); hold 10; Show <- now ]
hold 1
put(b, 0)
simulate()                                      ... expect: 29
