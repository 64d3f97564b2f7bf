d <- 1
hold until true
p <- act [ try hold until 1 / d > 5 on error e Show <- e ]
q <- act [ try hold until false on interrupt c Show <- c ]
hold 1
Show <- state(p)            ... expect: suspended
d <- 0; interrupt(q, "out")
hold 1
... expect: division by zero
... expect: out
desk <- resource("desk", 1)
act [ use desk for 3 ]; hold 0
hold until desk.busy = 0
Show <- now                 ... expect: 5
every 1 do count("ticks")
hold until measure("ticks") = 4
Show <- now                 ... expect: 9
simulate(0)
