... flags: --memory 16M
for i in 1 to 2000 do vector(10_000, 0)
Show <- "garbage does not count"    ... expect: garbage does not count
v <- []
try while true do push(v, [1]) on error e Show <- "caught"  ... error: memory
