r <- {b: 1, a: 2, c: 3}
Show <- [length(r), keys(r), values(r)]     ... expect: [3, ["b", "a", "c"], [1, 2, 3]]
Show <- [remove(r, "b"), remove(r, "b")]    ... expect: [1, none]
r.b <- 4
r[7] <- 5
r[none] <- 6
Show <- keys(r)                             ... expect: ["a", "c", "b", 7, none]
Show <- [remove(r, 7), remove(r, none), length(r)]  ... expect: [5, 6, 3]
Show <- [keys({}), values({}), length({})]  ... expect: [[], [], 0]
Show <- try remove(r, [1, 2]) on error e "refused"  ... expect: refused
keys([1, 2])                                ... error: 'r' of keys must be a record
