b <- bag()
bob <- {name: "Bob"}
for x in [1, "a", ["lab", 1], ["lab", 2, 3], ["xray", [4, 5]], ["lab", 6], bob, none, 1] do put(b, x)
to next(pattern) take(b, pattern, patience: 0)

Show <- [next("a"), next("a"), next({name: "Bob"}), next(bob)]  ... expect: ["a", none, none, {name: "Bob"}]
Show <- [next(["lab", ?, ?]), next([?, [?, 6]]), next([?, [?, 5]])]
... expect: [["lab", 2, 3], none, ["xray", [4, 5]]]
Show <- [peek(b, ["lab", ?]), next(["lab", 6]), next([?, ?])]   ... expect: [["lab", 1], ["lab", 6], ["lab", 1]]

... `none` is a value like any other.
Show <- [length(b), next(none), length(b), peek(b)]             ... expect: [3, none, 2, 1]
put(b, 8)
Show <- [peek(b, ':x. x > 1'), next(':x. x > 8'), next(':x. x > 1'), length(b)]     ... expect: [8, none, 8, 2]

cycle <- [1]
push(cycle, cycle); push(cycle, cycle)
put(b, copy(cycle))
Show <- length(next(cycle))                                     ... expect: 3
Show <- [b.capacity, bag(2).capacity, now]                      ... expect: [infinity, 2, 0]
