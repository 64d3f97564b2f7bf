to site(i) [
  hold 5 - i
  Show <- "site " # i
  if i < 3 then fail("broken " # i)   ... error: broken 2
]
sites(site, 3, lookahead: 100)
act [ hold 3.5; Show <- "too late" ]
... expect: site 3
... expect: site 2
... stderr: at time 3, in site
... stderr: on site 2
