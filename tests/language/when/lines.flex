... Watchers on a line skip the changes that cannot matter, and must agree with one that skips none.
desk <- resource("desk", 2)
seen <- vector(6, 0); expected <- vector(6, 0); limit <- 3
to bump(v, i) v[i] <- v[i] + 1
to line() desk.waiting
when desk.waiting > 2 do bump(seen, 1)
when line() > 2 do bump(expected, 1)
when desk.waiting = 1 do bump(seen, 2)
when line() = 1 do bump(expected, 2)
when 1.5 >= desk.waiting do bump(seen, 3)
when 1.5 >= line() do bump(expected, 3)
when desk.waiting != limit do bump(seen, 4)
when line() != limit do bump(expected, 4)
when desk.busy < desk.capacity do bump(seen, 5)
when desk.busy + 0 < desk.capacity do bump(expected, 5)
when desk.waiting >= desk.busy do bump(seen, 6)
when line() >= desk.busy + 0 do bump(expected, 6)
every exponential(1) do act [ use desk for exponential(1.7) ]
every 50 do [ limit <- dice(0, 4); desk.capacity <- dice(2, 3) ]
simulate(600)
Show <- [seen = expected, min(seen) > 5]    ... expect: [true, true]
