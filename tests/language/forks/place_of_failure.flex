... The report gives the line that failed, and then each join on the way out.
to inner(x) x / "two"                       ... error: two
to outer(x) join(fork(inner, x))
join(fork(outer, 1))
... stderr: in a fork joined at place_of_failure.flex:3
... stderr: in a fork joined at place_of_failure.flex:4
