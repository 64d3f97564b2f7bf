to risky(n) [ Show <- "tried " # n; if n > 1 then fail("too big: " # n); n ]
try spread(risky, [1, 2, 3]) on error e Show <- e
... expect: tried 1
... expect: tried 2
... expect: too big: 2
future <- fork(risky, 5)
for turn in 1 to 2 do try join(future) on error e Show <- e
... expect: tried 5
... expect: too big: 5
... expect: too big: 5

to refused(f) try [ f(); Show <- "allowed" ] on error e Show <- "refused"
to sleeper() hold 10
p <- act sleeper()
refused('fork(state, p)')                  ... expect: refused
refused('race([future])')                  ... expect: refused
refused('state(future)')                   ... expect: refused
refused('interrupt(future)')               ... expect: refused
refused('fork(3)')                         ... expect: refused
refused('fork()')                          ... expect: refused
refused('spread(sqrt, 3)')                 ... expect: refused
refused('join([fork(sqrt, 1), 3])')        ... expect: refused
