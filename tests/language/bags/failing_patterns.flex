b <- bag()
put(b, 1)
calls <- 0
to attempt(pattern) try take(b, pattern) on error e if "may not" in e then "impure" else e

Show <- attempt(':x. hold 1; true')             ... expect: impure
Show <- attempt(':x. calls <- calls + 1; true') ... expect: impure
Show <- attempt(':x. chance(0.5)')              ... expect: impure
Show <- attempt(':x. put(b, 2); true')          ... expect: impure
Show <- attempt(':x. x')    ... expect: a pattern procedure must give true or false, not the number 1
Show <- [length(b), calls, now]                 ... expect: [1, 0, 0]
take(b)

... The error goes to the taker whose pattern it is; the put and other takers are unharmed.
act [ Show <- attempt(':x. fail("mine")') ]
act [ Show <- attempt(':x. 7') ]
act [ Show <- attempt(':x. true') ]
hold 1
put(b, "item")
hold 1
... expect: mine
... expect: a pattern procedure must give true or false, not the number 7
... expect: item

act take(b, ':x. x.age > 60')                   ... error: age
hold 1
put(b, 5)
