to refusal(f) try [ f(); "accepted" ] on error e e

Show <- map([1, 4, 9], sqrt)                        ... expect: [1, 2, 3]
Show <- map([1.26, 3], round(?, 1))                 ... expect: [1.3, 3]
Show <- filter(1 to 6, ':x. x mod 2 = 0')           ... expect: [2, 4, 6]
Show <- fold(["b", "c"], "a", ':all, :x. all # x')  ... expect: abc
Show <- [map([], abs), filter([], abs), fold([], 7, max)]   ... expect: [[], [], 7]

... Each of them may wait.
Show <- filter([1, 2], ':x. hold x; x > 1') # [now]                 ... expect: [2, 3]
Show <- fold([1, 2], 0, ':all, :x. hold x; all + x') # " " # now    ... expect: 3 6

... A program's own `push` does not disturb them.
push <- "mine"
Show <- map([1, 2], ':x. x + 1')                    ... expect: [2, 3]

Show <- refusal('map(3, abs)')
... expect: 'v' of map must be a vector, not the number 3
Show <- refusal('fold([], 0, 1)')
... expect: 'f' of fold must be a procedure, such as ':x. x + 1', not the number 1
filter([1, 2], ':x. x')     ... error: the procedure given to filter must give true or false, not the number 1
