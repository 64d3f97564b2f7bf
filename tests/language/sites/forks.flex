to square(x) [ Show <- "squaring " # x; x * x ]
to site(i) [ hold 3 - i; count("sum", by: sum(spread(square, [i, 10]))) ]
to region(n) [ sites(site, n, lookahead: 1); simulate(5); measure("sum") ]
Show <- join(fork(region, 2))
... expect: squaring 2
... expect: squaring 10
... expect: squaring 1
... expect: squaring 10
... expect: 205
