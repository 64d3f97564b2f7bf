... Lists may end in a comma.
to pair(a, b,) [a, b,]
Show <- [pair(1, 2,), (3,), (4, 5,), {a: 6,}, [7,][1,]] ... expect: [[1, 2], [3], [4, 5], {a: 6}, 7]
for a in [1], b in [2], do Show <- (':x, :y, . x + y')(a, b)    ... expect: 3

... Everything is evaluated left to right, and a place's parts before its value.
seen <- []
to note(x) [ push(seen, x); x ]
to order() [ Show <- glue(seen, " "); seen <- [] ]
v <- [0, 0]
note(v)[note(1)] <- note(2) + note(3) * note(4)
order()                                                 ... expect: [14, 0] 1 2 3 4
pair(b: note(1), a: note(2))
order()                                                 ... expect: 1 2
x <- [note(1) to note(2) by note(3), note(4) by note(5) to note(6), {a: note(7), b: note(8)}]
order()                                                 ... expect: 1 2 3 4 5 6 7 8
x <- note(1) ^ note(2) ^ note(3) < note(4) < note(5)
order()                                                 ... expect: 1 2 3 4 5
make note(1).near is note(2)
order()                                                 ... expect: 1 2
