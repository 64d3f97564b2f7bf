... One key comes and goes in a large record.
r <- {}
for i in 1 to 300_000 do r[i] <- i
for i in 1 to 1_000_000 do r[7] <- remove(r, 7) + 1
Show <- [length(r), r[7], r[8], pop(keys(r))]       ... expect: [300000, 1000007, 8, 7]
