... flags: --memory 16M
to site(i) [ new kept <- vector(500_000, 0); hold 10; kept ]
sites(site, 20, lookahead: 1)
simulate(5)   ... error: the sites together need more memory
