v <- [3, -1, infinity, 2]
Show <- [sort(v), v]                    ... expect: [[-1, 2, 3, infinity], [3, -1, infinity, 2]]
Show <- sort(["b", "é", "B", "", "ab"]) ... expect: ["", "B", "ab", "b", "é"]
Show <- sort([[2, 1], [1, 5], [1]])     ... expect: [[1], [1, 5], [2, 1]]
Show <- [sort([]), sort([1])]           ... expect: [[], [1]]

... It is stable at every length.
faults <- 0
for n in 0 to 40 do [
  new pairs <- map(1 to n, ':i. [dice(1, 4), i]')
  new sorted <- sort(pairs, key: ':pair. pair[1]')
  if length(sorted) != n then faults <- faults + 1
  for i in 2 to n do if sorted[i - 1] >= sorted[i] then faults <- faults + 1
]
Show <- faults                          ... expect: 0

... Each key is asked for once, and may wait or change the vector.
v <- [3, 1, 2]
Show <- sort(v, key: ':x. hold 1; pop(v); 0 - x') # [now, v]    ... expect: [3, 2, 1, 3, []]

Show <- try sort([1, "a"]) on error e "refused"     ... expect: refused
Show <- try sort([1, 2], key: ':x. none') on error e e
... expect: sort orders numbers, texts or vectors, but the key of element 1 is none
sort([{age: 2}, {age: 1}])              ... error: say what to order by
