... A million takers. Half give up, and the rest are served from the back of the line.
n <- 1_000_000
b <- bag()
total <- 0; left <- 0
to taker(i) [
  new got <- take(b, ["result", i, ?], patience: if i mod 2 = 0 then 5 else 1)
  if got = none then left <- left + 1 else total <- total + got[3]
]
for i in 1 to n do act taker(i)
hold 2
for i in n by -2 to 2 do put(b, ["result", i, 2])
simulate()
Show <- [total, left, length(b), now]   ... expect: [1000000, 500000, 0, 2]
