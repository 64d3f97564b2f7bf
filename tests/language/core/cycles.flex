a <- [1]; push(a, a)
b <- [1]; push(b, [1, b])
Show <- a                       ... expect: [1, …]
Show <- [a = b, a < b]          ... expect: [true, false]
... Shared parts are compared once, or this would take 2 ^ 200 steps.
x <- [0]; y <- [0]
for i in 1 to 200 do [ x <- [x, x]; y <- [y, y] ]
Show <- x = y                   ... expect: true
