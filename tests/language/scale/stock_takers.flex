... A million in line at a stock, the back half of whom give up from the back.
n <- 1_000_000
oil <- stock("oil", 0)
served <- 0
to taker(i) if take(oil, 1, patience: n - i + 1) != none then served <- served + 1
for i in 1 to n do act taker(i)
hold n / 2 + 0.5
put(oil, n)
simulate()
Show <- [served, oil.level]             ... expect: [500000, 500000]
