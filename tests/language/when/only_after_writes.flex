to loud(name, c) [ Show <- "test " # name; c ]
v <- [0, 0]; r <- {a: 0, b: 0}; flag <- false; other <- 0
when loud("v", v[1] > 5) do none                ... expect: test v
when loud("r", flag and r.a > 5) do none        ... expect: test r
v[2] <- 1; r.a <- 1; other <- 1
v[1] <- 1                                       ... expect: test v
flag <- true                                    ... expect: test r
r.b <- 1
r.a <- 2                                        ... expect: test r
when r["c"] = 1 do Show <- "added"
r.c <- 1                                        ... expect: added
