n <- 1_000_000
queue <- []
for i in 1 to n do insert(queue, 1, i * 7919 mod n)
sorted <- sort(queue)
Show <- [sorted[1], sorted[n], sum(sorted) = sum(queue)]    ... expect: [0, 999999, true]
while length(queue) > 1 do remove(queue, 1)
Show <- queue                                               ... expect: [7919]
Show <- length(split(glue(vector(n, "é"), ","), ","))       ... expect: 1000000
