to why(f) try f() on error e e
to dose(weight, factor: 2, total: weight * factor) total
Show <- [dose(3), dose(3, 5), dose(3, total: 1)]    ... expect: [6, 15, 1]
to fresh(v: []) [ push(v, 1); v ]
Show <- fresh() # fresh()           ... expect: [1, 1]
Show <- why('dose()')               ... expect: dose(weight, factor, total) is missing its argument 'weight'
Show <- why('dose(1, 2, 3, 4)')     ... expect: dose(weight, factor, total) takes 3 arguments, but is given 4
Show <- why('dose(1, facter: 2)')   ... expect: dose(weight, factor, total) has no parameter 'facter'; did you mean 'factor'?
Show <- why('dose(1, weight: 2)')   ... expect: dose(weight, factor, total) is given its argument 'weight' twice
Show <- why('[1](1)')               ... expect: the vector [1] is not a procedure, so it cannot be called; index it with [ ]
to three(a, b, c) [a, b, c]
Show <- three(?, 2, ?)(1, 3)        ... expect: [1, 2, 3]
Show <- three(?, ?, 3)(?, 2)(1)     ... expect: [1, 2, 3]
Show <- three(?, c: 3)(1, 2)        ... expect: [1, 2, 3]
Show <- three(1, 2, c: ?)(3)        ... expect: [1, 2, 3]
Show <- max(?, 5)(9)                ... expect: 9
