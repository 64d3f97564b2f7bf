to f() [
  new x <- 1
  Show <- x + (if true then [ x <- 10; 2 ] else 0)  ... expect: 3
  if true then [ new x <- x + 1; Show <- x ]        ... expect: 11
  x <- [x, x + 1]
  Show <- x                                         ... expect: [10, 11]
  to later() y
  Show <- try later() on error e e                  ... expect: 'y' has no value yet: it is read before its first assignment
  new y <- 4, z
  Show <- [later(), z]                              ... expect: [4, none]
]
f()
to g() total
Show <- try g() on error e "not yet"                ... expect: not yet
if true then total <- 3
Show <- g()                                         ... expect: 3
to assigns() total <- 4
Show <- assigns()                                   ... expect: none
... The library's own code still has the built-in that a program hides.
to push(v, x) fail("mine")
Show <- map([1], ':x. x')                           ... expect: [1]
