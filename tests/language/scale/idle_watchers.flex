v <- vector(10_000, 0); fired <- 0
for i in 1 to 10_000 do when v[i] > 0 do fired <- fired + 1
other <- 0
for i in 1 to 2_000_000 do other <- other + 1
for turn in 1 to 20 do for i in 1 to 10_000 do v[i] <- turn mod 2
Show <- fired       ... expect: 100000
