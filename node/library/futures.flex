... Forks `f` on each element of `v`, and gives a vector of the results in the same order. What
... the calls have in common is copied once.
to spread(f, v) join(_spread(f, v))
