x <- 0
when x = 1 do [ Show <- "first"; x <- 0; hold 1; Show <- "first again" ]
when x = 1 do Show <- "second, though x is " # x
when x = 0 do Show <- "zero"    ... expect: zero
x <- 1
Show <- "writer"
... expect: first
... expect: zero
... expect: second, though x is 0
... expect: writer
... expect: first again
