to why(f) try f() on error e e
n <- 0; v <- []
to assigns() [ n <- 1; true ]
to waits() [ hold 1; true ]
to own() [ new w <- [], t <- 0; push(w, 1); t <- t + 1; sum(map(w, ':x. x + t')) = 2 ]
Show <- why('when assigns() do none')       ... expect: the condition of 'when' may not assign or change anything but its own variables
Show <- why('hold until waits()')           ... expect: the condition of 'hold until' may not wait
Show <- why('when chance(0.5) do none')     ... expect: the condition of 'when' may not call chance, which waits, draws or changes something
Show <- why('when exponential(1) > 1 do none')  ... expect: the condition of 'when' may not call exponential, which waits, draws or changes something
Show <- why('when push(v, 1) = 1 do none')  ... expect: the condition of 'when' may not assign or change anything but its own variables
Show <- why('hold until now - 5 > 1')       ... expect: the condition of 'hold until' may not use 'now' except as one whole side of a comparison; write now >= start + 60, not now - start >= 60
Show <- why('when n do none')               ... expect: a condition must be true or false, not the number 0; compare it with something, as in x > 0
when own() do Show <- [n, v]                ... expect: [0, []]
when 1 / (1 - n) > 5 do none                ... error: division by zero
try n <- 1 on error e Show <- "not the writer's error"
