to pace() 1
layer fast [ to pace() pass() * 10 ]
layer slow [ to pace() [ hold 1; pass() + 1 ] ]
... Each process has its own order, which lasts across waits.
a <- act [ within fast do [ hold 2; pace() ] ]
b <- act [ within fast do within slow do pace() ]
Show <- [pace(), join([a, b])]                          ... expect: [1, [10, 11]]
... Callbacks, eval, formulas and new processes all follow it.
within fast do [
  formula present <- pace()
  Show <- [present, map([0], ':x. pace()'), eval("pace()"), together(pace)]     ... expect: [10, [10], 10, [10]]
]
for i in 1 to 2 do within fast do break
try within fast do fail("x") on error e none
Show <- pace()                                          ... expect: 1
... A process that is reused does not keep its first order.
to report() Show <- pace()
for i in 1 to 3 do [ if i = 2 then within fast do act report() else act report(); hold 1 ]
... expect: 1
... expect: 10
... expect: 1
