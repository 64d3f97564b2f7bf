to add(
  a,
  b: 10,
)
  a +
  b
Show <- add(1
  , b: 2
  * 3)                                                  ... expect: 7
Show <-
  {a: 1
   + 1,
   b:
   [3
    - 1]}                                               ... expect: {a: 2, b: [2]}
new x <- 1,
    y <- 2
Show <- x < y and
        y in
        [2] #
        [3]                                             ... expect: true

if x = 2
then Show <- "two"

... Blank lines and comments may come between.
else
  Show <- "not two"                                     ... expect: not two

try
  fail("late")
on interrupt why
  Show <- why
on error e
  Show <- e                                             ... expect: late

desk <- resource("desk", 1); request(desk)
use desk with priority: 1,
              patience: 0 for 1
otherwise
  Show <- "left"                                        ... expect: left

... Inside a block or a quote they count again, whatever is around it.
Show <- (if true then [
  x
  (y)
] else 0)                                               ... expect: 2
Show <- map([1], ':n.
  n <- n + 1
  [n]
')                                                      ... expect: [[2]]
;; Show <- 1;; Show <- 2;
... expect: 1
... expect: 2

... Otherwise a line end finishes the statement.
to nothing() [
  return
  5
]
Show <- nothing()                                       ... expect: none
f <- add
(1, 2)
Show <- kind(f)                                         ... expect: procedure
