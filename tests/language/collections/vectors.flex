to refusal(f) try [ f(); "accepted" ] on error e e

v <- [1, 2]
Show <- push(v, 3)                          ... expect: none
Show <- [pop(v), length(v)]                 ... expect: [3, 2]
insert(v, 1, "first"); insert(v, 4, "last"); insert(v, 3, "middle")
Show <- v                                   ... expect: ["first", 1, "middle", 2, "last"]
Show <- [remove(v, 1), remove(v, 2), remove(v, 3)]  ... expect: ["first", "middle", "last"]
Show <- v                                   ... expect: [1, 2]
Show <- [vector(0, 1), vector(2, "a"), vector(1)]   ... expect: [[], ["a", "a"], [none]]

v <- [10, 20, 30, 20]
Show <- [slice(v, 2, 3), slice(v, 3, 99), slice(v, 2)]  ... expect: [[20, 30], [30, 20], [20, 30, 20]]
Show <- [slice(v, 3, 2), slice(v, 9, 12), slice([], 1, -1)]     ... expect: [[], [], []]
Show <- [reverse(v), reverse([]), v]        ... expect: [[20, 30, 20, 10], [], [10, 20, 30, 20]]
Show <- [find(v, 20), find(v, 5), find([1, [2, "a"]], [2, "a"])]    ... expect: [2, none, 2]
Show <- find([1, none], none)               ... expect: 2

Show <- refusal('pop([])')
... expect: pop cannot take from an empty vector; check length(v) > 0 first
Show <- refusal('push("a", 1)')
... expect: 'v' of push must be a vector, not the text "a"
Show <- refusal('insert(v, 6, 0)')
... expect: a vector of length 4 has places 1 to 5 to insert at, not 6
Show <- refusal('insert(v, 0, 0)')
... expect: 'i' of insert must be a whole number from 1 up, not the number 0
Show <- refusal('vector(1.5, 0)')
... expect: 'n' of vector must be a whole number, 0 or more, not the number 1.5
Show <- refusal('slice(v, 0, 2)')
... expect: 'from' of slice must be a whole number from 1 up, not the number 0
Show <- refusal('slice(v, 1, 2.5)')
... expect: 'last' of slice must be a whole number, not the number 2.5
Show <- refusal('length(3)')
... expect: 'x' of length must be a vector, a text, a record or a bag, not the number 3
for i in [0, 50, 1.5, "a", infinity, none] do try remove(v, i) on error e push(v, "refused")
Show <- length(v)                           ... expect: 10
