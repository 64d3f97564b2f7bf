to patient() [ new pain <- 0; for i in 1 to 3 do [ hold 1; pain <- i ] ]
p <- act patient()
when p.pain = 2 do Show <- "pain at " # now
when state(p) = "terminated" do Show <- "gone at " # now
to counter() [ new n <- 0; while true do [ n <- n + 1; leave n ] ]
g <- @counter()
when g.n = 2 do Show <- "two"
g(); g()                        ... expect: two
to local() [ new x <- 0; when x > 0 do Show <- "own variable"; x <- 1; hold until self.x = 1; hold 0 ]
local()                         ... expect: own variable
... expect: pain at 2
... expect: gone at 3
