... A tree of forks takes memory for its depth, and futures that are dropped take none.
... flags: --memory 16M
to leaves(depth) if depth = 0 then 1 else sum(spread(leaves, [depth - 1, depth - 1]))
Show <- leaves(14)                          ... expect: 16384
ballast <- [1 to 5000]
for turn in 1 to 3000 do fork(sum, ballast)
