... Each turn has its own variables, and a range's ends are evaluated once.
n <- 3; seen <- []
for i in 1 to n do [ new twice <- 2 * i; n <- 99; push(seen, '[i, twice]') ]
Show <- map(seen, ':f. f()')                    ... expect: [[1, 2], [2, 4], [3, 6]]
Show <- [length(0 to 0.3 by 0.1), length(0 to 0.29999 by 0.1)]  ... expect: [4, 3]
... A record keeps the order of insertion, and takes any key but a vector.
r <- {b: 1, a: 2}; remove(r, "b"); r.b <- 3; r[1] <- 4; r[none] <- 5
Show <- r                                       ... expect: {a: 2, b: 3, 1: 4, none: 5}
... A procedure is visible above its definition in any scope.
to outer() [ new x <- inner(); to inner() 7; return x; 8 ]
Show <- outer()                                 ... expect: 7
to nothing() [ return ]
Show <- [nothing(), if true then [ n <- 1 ]]    ... expect: [none, none]
... Each handler takes only its own kind.
Show <- try [ try fail("x") on interrupt c "inner" ] on error e "outer"     ... expect: outer
interrupt(current, 1)
Show <- try [ try hold 1 on error e "inner" ] on interrupt c "outer"        ... expect: outer
... A loop over an instance takes what it leaves, and stops with its shortest partner.
to few() [ leave 1; leave 2; 3 ]
for x in @few(), y in "abc" do Show <- x # y
... expect: 1a
... expect: 2b
Show <- [Demand, kind(@few()), kind(bag()), kind(few(?)), kind(true)]   ... expect: [none, "instance", "bag", "procedure", "truth"]
