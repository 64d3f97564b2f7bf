... Each of these is close to a mistake, and is not one.
minutes <- " min"; x <- 3; v <- [1]; r <- {a: 1}
Show <- 5 # minutes                             ... expect: 5 min
display <- 5 # minutes                          ... expect: 5 min
a <- (5 # minutes); b <- x # minutes; c <- 5 # " min"; d <- 5 # minutes # "!"
Show <- [a, b, c, d]                            ... expect: ["5 min", "3 min", "5 min", "5 min!"]
x<-1
if x < -1 then Show <- "never"
x; v[1]; r.a; abs(x)
to negative(n) -n
to negatives(n) [- n, - 1]
Show <- [negative(x), negatives(2)]             ... expect: [-1, [-2, -1]]
make r.open is (true)
Show <- r.open is (true)                        ... expect: true
def <- 1; yield <- 2; end <- 3
Show <- def + yield + end                       ... expect: 6
