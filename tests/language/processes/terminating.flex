bed <- resource("bed", 1)
to stay() use bed do leave 1
p <- act [ new g <- @stay(); g(); hold 5 ]
q <- act [ use bed do [ terminate(current); Show <- "never" ] ]
hold 1
Show <- [bed.busy, bed.waiting]     ... expect: [1, 1]
hold 5
Show <- [bed.busy, state(q), join(q)]   ... expect: [0, "terminated", none]
g <- @stay(); g()
Show <- bed.busy                    ... expect: 1
terminate(g)
Show <- bed.busy                    ... expect: 0
Show <- [join([]), race([p, q]) = p]    ... expect: [[], true]
