... Output is ordered by time and then by site, though a whole run fits in one window.
to site(i) for k in 1 to 2 do [ hold 3 - i; Show <- now # " on " # i ]
sites(site, 2, lookahead: 100)
act [ hold 2; Show <- "2 on 0" ]
simulate()
Show <- "ended at " # now
... expect: 1 on 2
... expect: 2 on 0
... expect: 2 on 1
... expect: 2 on 2
... expect: 4 on 1
... expect: ended at 4
