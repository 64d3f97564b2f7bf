... Any word may name an attribute or a named argument.
r <- {if: 1, to: 2, on: 3, not: 4, else: 5, new: 6, until: 7, "first name": "Bo"}
Show <- [r.if, to•r, r.on, not•r, r.else]               ... expect: [1, 2, 3, 4, 5]
new•r <- 60
if false then Show <- "never"
else•r <- 50
on•r <- r.to
to•r <- 20
Show <- [r.new, r.else, r.on, r.to]                     ... expect: [60, 50, 2, 20]
to get() return else•r
Show <- get()                                           ... expect: 50
hold until•r
Show <- now                                             ... expect: 7
count("seen", by: 2)
Show <- measure("seen")                                 ... expect: 2

... The later words open a statement only where a name could not stand.
import <- 1; layer <- [2]; just <- {a: 3}; formula <- 4; syntax <- 5; erase <- 6
to make(x) Show <- x
to within(a, b) a <= b
layer[1] <- 20
just.a <- 30
make(import + layer[1] + just.a)                        ... expect: 51
to last() [ formula ; erase * formula ]
to quoted_word() 'erase'
Show <- [last(), quoted_word()(), within(syntax, 5)]    ... expect: [24, 6, true]
formula twice <- 2 * formula
make just.kind is "record"
Show <- [twice, just.kind is ?]                         ... expect: [8, ["record"]]
after <- 1; error <- 2; inherits <- 3
Show <- join(act [ now + error + inherits ] after after)    ... expect: 13
