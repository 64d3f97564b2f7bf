v <- [0, 0]; r <- {a: 0}; flag <- false
when v[1] > 5 do Show <- "element"
when flag and r.a > 5 do Show <- "branch"
when r["c"] = 1 do Show <- "added"
when length(v) = 3 do Show <- "length"
v[2] <- 9; r.a <- 9
flag <- true            ... expect: branch
r.c <- 1                ... expect: added
remove(v, 1)            ... expect: element
v <- [0, 0, 0]          ... expect: length
r <- {a: 0}
r.a <- 6                ... expect: branch
