v <- [1, 2]; r <- {a: 1}
e <- @v[2]; f <- @r.a
val•e <- 5; f.val <- f.val + 1
Show <- [v, r, e, kind(e)]      ... expect: [[1, 5], {a: 2}, 5, "reference"]
to swap(a, b) [ new t <- a.val; a.val <- b.val; b.val <- t ]
to local() [ new x <- 1, y <- 2; swap(@x, @y); return [x, y] ]
Show <- local()                 ... expect: [2, 1]
when v[2] = 9 do Show <- "through it"
e.val <- 9                      ... expect: through it
grid <- mapping(':i, :j. hold 1; i * 10 + j', ':i, :j, :x. Show <- [i, j, x]')
grid[1, 2] <- grid[3, 4]        ... expect: [1, 2, 34]
row <- mapping(':i. i * 2', ':i, :x. Show <- x')
place <- @row[4]
place.val <- place.val          ... expect: 8
own <- 0; own <- @own
Show <- [own, {val: 3}.val]     ... expect: […, 3]
