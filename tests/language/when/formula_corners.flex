to why(f) try f() on error e e
a <- 1; use_b <- false
formula b <- a + 1
formula c <- b - a
... Were this brought up to date before b, it would divide by zero.
formula d <- 1 / (b - a) + c
a <- 2
Show <- d                       ... expect: 2
Show <- why('b <- 1')           ... expect: 'b' is a formula, so it cannot be assigned; change what it reads
formula late <- now >= 5
when late do Show <- now
hold 6                          ... expect: 5
to ward() [ new beds <- 1; formula twice <- beds * 2; self ]
w <- ward(); w.beds <- 4
Show <- w.twice                 ... expect: 8
formula x <- if use_b then y else 0     ... error: cycle
formula y <- x
use_b <- true
