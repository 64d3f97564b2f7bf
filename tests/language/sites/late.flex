... Sites made in mid-run start on the same clock, and take part in a warm-up that is under way.
to site(i) [ Show <- now; every 1 do count("ticks") ]
act [ hold 2.5; sites(site, 1, lookahead: 1) ]
simulate(3, warmup: 5)     ... expect: 2.5
Show <- measure("ticks")   ... expect: 3
