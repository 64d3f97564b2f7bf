Show <- true or false and false                         ... expect: true
Show <- not false and false                             ... expect: false
Show <- not 1 = 2                                       ... expect: true
Show <- not 3 in [1] # [2]                              ... expect: true
Show <- "ab" = "a" # "b"                                ... expect: true
Show <- [0] # 1 to 1 + 2                                ... expect: [0, 1, 2, 3]
Show <- 10 - 3 - 2 + 2 * 7 mod 4 / 2                    ... expect: 6
Show <- [-2 ^ 2, 2 ^ -1, 2 ^ 3 ^ 2, - -3, 2 * -3]       ... expect: [-4, 0.5, 512, 3, -6]
Show <- [(1 to 2), 1 to 2]                              ... expect: [[1, 2], 1, 2]
Show <- 1 + if false then 0 else 2 * 3                  ... expect: 7
x <- 1
Show <- [x < -1, x - -1, x -1]                          ... expect: [false, 2, 0]
