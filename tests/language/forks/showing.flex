... What a fork shows is written when it is first joined, and never if it is not.
to say(word) [ Show <- word; word ]
a <- fork(say, "a")
b <- fork(say, "b")
fork(say, "unjoined")
fork('while true do 0')
Show <- "forked"                    ... expect: forked
join(b)                             ... expect: b
join([a, b, a])                     ... expect: a
to outer() [ Show <- "outer"; spread(say, ["x", "y"]); Show <- "after" ]
join(fork(outer))
... expect: outer
... expect: x
... expect: y
... expect: after

... A future can be passed on.
c <- fork(say, "c")
Show <- join(fork(join, c))
... expect: c
... expect: c
