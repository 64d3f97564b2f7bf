shared <- [0,]
to double(x) 2 * x
to counter() [ new n <- 0; while true do [ n <- n + 1; leave n ] ]
to site(i) [
  shared[1] <- shared[1] + i
  new m <- take(inbox)
  push(m.twice[1], i)
  Show <- [shared, m.twice, m.f(i), m.g(), m.plain]
]
sites(site, 2, lookahead: 1)
g <- @counter()
g()
v <- []
message <- {twice: [v, v], f: double, g: g, plain: {"é": [true, none, -0.5]}}
for j in 1 to 2 do send(j, message)
push(v, "too late")
... expect: [[1], [[1], [1]], 2, 2, {é: [true, none, -0.5]}]
... expect: [[2], [[2], [2]], 4, 2, {é: [true, none, -0.5]}]
simulate()
Show <- shared    ... expect: [0]
