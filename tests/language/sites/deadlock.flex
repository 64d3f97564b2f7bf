to both(a, b) use a do [ hold 1; use b for 1 ]   ... warning: deadlock
to site(i) [
  new a <- resource("a", 1), b <- resource("b", 1)
  act both(a, b); act both(b, a)
]
sites(site, 3, lookahead: 1)
... stderr: on site 1
