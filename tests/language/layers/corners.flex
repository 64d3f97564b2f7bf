to name() "base"
layer a [ to name() "a " # pass() ]
layer b [ to name() "b " # pass() ]
layer c inherits a [ ]
within a do within b do within a do Show <- name()  ... expect: a b base
within a do within c do Show <- name()              ... expect: a a base
f <- name
for l in [a, b] do within l do Show <- f()
... expect: a base
... expect: b base
to names() [ leave name(); within b do [ leave name(); leave name() ]; just b do leave name() ]
g <- @names()
within a do Show <- [g(), g()]      ... expect: ["a base", "b a base"]
Show <- [name(), g()]               ... expect: ["base", "b base"]
within a do Show <- g()             ... expect: b base
to early() within a do return name()
Show <- [early(), name(), kind(a), a]   ... expect: ["a base", "base", "layer", <layer a>]
n <- 0
within b do when n > 0 do Show <- name()
n <- 1                              ... expect: b base
