v <- vector(fill: 7, n: 2)
push(x: 8, v: v)
insert(x: 6, i: 1, v: v)
Show <- slice(last: 3, from: 1, v: v)       ... expect: [6, 7, 7]
Show <- [remove(i: 1, v: v), find(x: 8, v: v)]      ... expect: [6, 3]
Show <- [remove(key: "a", r: {a: 1}), remove({b: 2}, key: "b")]     ... expect: [1, 2]
Show <- fold(f: ':a, :b. a + b', start: 0, v: v)    ... expect: 22
Show <- glue(separator: "+", v: split(separator: " ", t: "a b"))    ... expect: a+b
b <- bag()
put(x: 1, b: b)
Show <- take(patience: 0, pattern: 1, b: b) ... expect: 1
s <- stock(capacity: 9, level: 5, name: "oil")
put(n: 2, s: s)
Show <- [take(s, n: 3), take(n: 1, s: s), s.level]  ... expect: [3, 1, 3]
Show <- try remove(v) on error e e  ... expect: remove needs two arguments: remove(v, i) or remove(r, key)
put(s, 1, 2)                                ... error: put was given too many arguments
