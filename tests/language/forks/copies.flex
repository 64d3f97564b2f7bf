... A fork gets copies, as they were when it was made.
rate <- 2
totals <- {seen: 0}
to work(n, log) [ totals.seen <- n; push(log, n); [n * rate, log] ]
log <- []
future <- fork(work, 4, log)
rate <- 1000
Show <- join(future) # " " # totals.seen # " " # log    ... expect: [8, [4]] 0 []
Show <- kind(future)                                    ... expect: future

... Each join gives a copy of its own.
first <- join(future)
first[1] <- 0
Show <- join(future)[1]                                 ... expect: 8

... What was one thing stays one.
to are_shared(a, b) [ push(a, 1); length(b) = 1 ]
Show <- join(fork(are_shared, log, log))                ... expect: true
to is_the_log(v) [ push(v, 1); length(log) ]
Show <- spread(is_the_log, [log, [], log])              ... expect: [1, 0, 1]

Show <- join(fork(sqrt, 16)) # " " # spread(max(2, ?), [1, 3])   ... expect: 4 [2, 3]
Show <- spread(sqrt, [])                                ... expect: []
Show <- join(fork('eval("rate + 1")'))                  ... expect: 1001
Show <- join(fork(eval("':x. x + rate'"), 5))           ... expect: 1005

to counter() [ new n <- 0; 'n <- n + 1; n' ]
next <- join(fork(counter))
next()
Show <- next()                                          ... expect: 2

formula doubled <- 2 * rate
to raise_rate() [ rate <- 1; doubled ]
Show <- join(fork(raise_rate))                          ... expect: 2000
