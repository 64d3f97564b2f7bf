to site(i) if i = 1 then [ hold 1; while true do i <- i + 1 ] else fail("at once")  ... error: at once
sites(site, 2, lookahead: infinity)
