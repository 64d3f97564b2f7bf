Show <- load("never saved")                 ... expect: none
v <- [1, 2]
save("forks test", v)
push(v, 3)
Show <- load("forks test")                  ... expect: [1, 2]

... A fork sees its parent's saves as they were, and its own arrive at the join.
to swap(value) [ new old <- load("forks test"); save("forks test", value); old ]
a <- fork(swap, "a")
b <- fork(swap, "b")
save("forks test", "parent")
Show <- join(b) # " " # load("forks test")  ... expect: [1, 2] b
Show <- join(a) # " " # load("forks test")  ... expect: [1, 2] a
to nested() join(fork(swap, "deep"))
Show <- join(fork(nested)) # " " # load("forks test")   ... expect: a deep

to save_and_fail() [ save("forks test", "lost"); fail("no") ]
try join(fork(save_and_fail)) on error e none
Show <- load("forks test")                  ... expect: deep
try save("", 1) on error e Show <- "refused"  ... expect: refused
