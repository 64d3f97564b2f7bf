... An `expr` is evaluated at each mention, and keeps its own shape.
syntax < "square" expr:x [ Show <- x * x ] >
n <- 0
to next() [ n <- n + 1; n ]
square next()                                   ... expect: 2
square 1 + 2                                    ... expect: 9
syntax < "wrap" expr:x [ Show <- [x] ] >
wrap 1 to 2                                     ... expect: [[1, 2]]

... A `body` is a scope, may follow a line end, and can leave the loop or procedure around it.
syntax < "forever" body:b [ while true do b ] >
to first_over(limit) forever
  [ new m <- next(); if m > limit then return m ]
Show <- first_over(5)                           ... expect: 6
forever break
syntax < "later" expr:t ":" body:b [ act b after t ] >
later 2: Show <- "at " # now
hold 3                                          ... expect: at 2

... Straight after an `expr`, a space tells a body's brackets from an index.
syntax < "unless" expr:c body:b [ if not c then b ] >
closed <- [false]
unless closed[1] [ Show <- "open" ]             ... expect: open

... A literal may hold several tokens, reserved words and operators, in either spelling.
syntax < "move" expr:amount "to" name:x [ x <- x + amount ] >
syntax < "raise" name:x "+=" expr:amount [ x <- x + amount ] >
syntax < "as long as" expr:c "do" body:b "else" body:e [ if c then [ while c do b ] else e ] >
syntax < "set" name:x "<-" expr:value [ x <- value ] >
set n ← 0
move length(1 to 3) to n
raise n += 1
as long as n < 6 do n <- n + 1
else Show <- "never"
Show <- n                                       ... expect: 6

... A form has its template's value, and a template may be a vector.
syntax < "pair" expr:a expr:b [a, b] >
syntax < "double" expr:a [ a * 2 ] >
to both() pair 1 "b"
to doubled(x) double x
Show <- [both(), doubled(4), eval("double 5")]  ... expect: [[1, "b"], 8, 10]
