... Shifts go on while any site has something to do, and keep no run going by themselves.
to site(i) if i = 2 then hold 25 else [
  new desk <- resource("desk", 0)
  shifts(desk, [[0, 0], [10, 1]], repeat: 20)
  when desk.capacity = 1 do Show <- "open at " # now
]
sites(site, 2, lookahead: 1000)
simulate()     ... expect: open at 10
Show <- now    ... expect: 25
