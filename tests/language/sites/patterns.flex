to site(i) [
  act [ Show <- "odd " # take(inbox, ':x. x mod 2 = 1') ]
  act [ Show <- "four " # take(inbox, 4) ]
  act [ Show <- "just in time " # take(inbox, 8, patience: 5) ]
  hold 6
  Show <- "left " # take(inbox) # " " # take(inbox)
]
sites(site, 1, lookahead: 5)
for x in [2, 3, 4, 5, 8] do send(1, x, after: 5)
... expect: odd 3
... expect: four 4
... expect: just in time 8
... expect: left 2 5
