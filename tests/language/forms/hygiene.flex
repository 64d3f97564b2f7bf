... What a template declares is fresh.
syntax < "swap" expr:a "," expr:b [ new t <- a; a <- b; b <- t ] >
t <- 1; v <- [2, 3]
swap t, v[1]
swap v[1],
     v[2]
Show <- [t, v]                                  ... expect: [2, [3, 1]]

... Its other names mean what they meant where it was written.
scale <- 10
to label(x) "<" # x # ">"
syntax < "report" expr:x [ Show <- label(max(x, 0) * scale) ] >
to busy(scale, max) [
  to label(x) "wrong"
  report scale + max
]
busy(1, 2)                                      ... expect: <30>

... So it can assign to a top-level name that a local one hides.
calls <- 0
syntax < "note" [ calls <- calls + 1 ] >
to noted(calls) [ note; note; calls ]
Show <- [noted(7), calls]                       ... expect: [7, 2]

... Uses within uses, and templates that use forms, keep their names apart.
syntax < "repeat" expr:n "times" body:b [ for i in 1 to n do b ] >
syntax < "grid" expr:n body:b [ for i in 1 to n do repeat i times b ] >
i <- 0
repeat 2 times repeat 3 times i <- i + 1
grid 3 i <- i + 100
Show <- i                                       ... expect: 606

... A name that the user gives is the user's.
syntax < "let" name:x "be" expr:value [ new x <- value ] >
syntax < "each" name:x "of" expr:v "do" body:b [ for x in v do b ] >
syntax < "constant" name:f expr:value [ to f() value ] >
to total(v) [
  let x be 0
  each value of v do x <- x + value
  x
]
constant answer 42
Show <- [total([1, 2, 3]), answer(), answer]    ... expect: [6, 42, <procedure answer>]

... A template's own procedures and rules are fresh too.
syntax < "twice" body:b [ to label() b; label(); label() ] >
twice Show <- label(1)
... expect: <1>
... expect: <1>
syntax < "add" expr:x "from" expr:t [ Show <- parse(< number:n [n + x] >, t) ] >
n <- 100
add n from "5"                                  ... expect: 105
