... Brackets in a body's place are a vector if they are empty, a comma follows their first
... expression, or an operator follows them.
to empty() []
to one(x) [x,]
to two(x) [
  x
  , x
  + 1
]
to front(x, v) [x] # v
to second(x) [x, 2 * x][2]
to block(x) [x + 1]
to declares() [ new a, b <- 2; [a, b] ]
Show <- [empty(), one(1), two(1), front(1, [2])]        ... expect: [[], [1], [1, 2], [1, 2]]
Show <- [second(4), block(1), declares()]               ... expect: [8, 2, [none, 2]]

... A quote holds statements, and closes at the start of one unless a colon follows.
Show <- ('[1]')()                                       ... expect: [1]
Show <- ('')()                                          ... expect: none
Show <- ('new a, b. a - b')(5, 3)                       ... expect: 2
Show <- ('new a, b; [a, b]')()                          ... expect: [none, none]
Show <- (':a. ':b. ':c. a # b # c''')(1)(2)(3)          ... expect: 123
Show <- (':a. new f <- 'a + 1'; f();')(1)               ... expect: 2
Show <- (':a. if a then return; return ':b. b'')(false)(9)  ... expect: 9
Show <- (':x.5 * x')(2)                                 ... expect: 10

... An `else` joins the nearest `if`, and brackets change that.
if true then
  if false then Show <- "inner"
  else Show <- "inner else"                             ... expect: inner else
if false then [
  if true then Show <- "inner"
] else Show <- "outer else"                             ... expect: outer else
