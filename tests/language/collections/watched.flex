v <- []
when length(v) = 2 do Show <- "two"
push(v, 1)
push(v, 2)                              ... expect: two
pop(v)
insert(v, 1, 0)                         ... expect: two
when v[1] = 1 do Show <- "one is first"
remove(v, 1)                            ... expect: one is first
when find(v, 9) != none do Show <- "nine"
v[1] <- 9                               ... expect: nine

w <- [1, 2]
when (try w[2] on error e none) = none do Show <- "no second"
when (try w[3] on error e none) = 7 do Show <- "a third"
pop(w)                                  ... expect: no second
push(w, 6); push(w, 7)                  ... expect: a third

r <- {a: 1}
when length(r) = 2 do Show <- "two keys"
when r["a"] = none do Show <- "no a"
when 5 in values(r) do Show <- "a five"
r.b <- 2                                ... expect: two keys
remove(r, "a")                          ... expect: no a
r.b <- 5                                ... expect: a five

... A condition may build vectors of its own, but not change the program's.
nested <- [[3], [1]]
when sort(filter(map(copy(nested), sum), ':x. x > 0'))[1] = 2 do Show <- "least is two"
nested[2][1] <- 2                       ... expect: least is two
when glue(nested, "") = "[4][2]" do Show <- "glued"
nested[1][1] <- 4                       ... expect: glued
when pop(v) = 1 do Show <- "never"      ... error: may not
