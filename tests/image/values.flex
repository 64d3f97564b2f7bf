... Every kind of value that can be copied to another machine. format1_value.image is `given`.
rate <- 3
formula double <- 2 * rate
to greeting() "base"
layer polite [ to greeting() "please " # pass() ]
to inner(v) for x in v do leave x * double
to outer() within polite do for x in map([1, 2, 3], ':x. leave greeting(); x') do leave x
ward <- resource("ward", 3)
shifts(ward, [[0, 3], [6, 4]], repeat: 9)
post <- bag()
put(post, ["job", 1])
field <- describe(segment(), 30, 6)
field.val <- 41
given <- [
  ':x. rate <- x; double', @inner([5, 6]), @outer(), ward, post, stock("blood", 2), field, polite,
  stream("dice"), < "walk" number >, max(1, ?), @rate, mapping(':i. i * rate', ':i, :x. none'),
  act [ 7 ], act [ leave ], {name: "é", list: [1.5, -0, none]}, sort,
]
given[2]()
given[3]()
hold 1
