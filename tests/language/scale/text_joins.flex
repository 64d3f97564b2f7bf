t <- ""; u <- ""
for i in 1 to 1_000_000 do [ t <- t # "é"; u <- "a" # u ]
n <- 0
for i in 1 to length(t) do if t[i] = "é" then n <- n + 1
Show <- [n, length(u)]      ... expect: [1000000, 1000000]
