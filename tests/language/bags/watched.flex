b <- bag(capacity: 2)
when length(b) = 2 do Show <- "full"
when length(b) = 1 do Show <- "one"
put(b, 1)                               ... expect: one
put(b, 2)                               ... expect: full

... A take and the puts that it lets in are one write, even if procedures are asked on the way.
act take(b, ':x. x = 3')
act put(b, 4); act put(b, 5)
hold 1
take(b); take(b)
Show <- "still full"                    ... expect: still full
take(b, ':x. x = 5')                    ... expect: one

... An item that is handed over is never seen in the bag.
put(b, 3)
Show <- "handed over"                   ... expect: handed over

orders <- bag()
least <- 5
order <- ["lab", 0]
when peek(orders, ["lab", 1], patience: 0) != none do Show <- "lab 1"
when peek(orders, ':x. x[2] > least', patience: 0) != none do Show <- "above " # least
put(orders, order)
order[2] <- 1                           ... expect: lab 1
least <- 0                              ... expect: above 0

Show <- try [ hold until take(orders) = 1 ] on error e e
... expect: the condition of 'hold until' may not take from a bag or a stock
when peek(orders) = 1 do Show <- "never"    ... error: may not wait
