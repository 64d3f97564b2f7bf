desk <- resource("desk", 2)
for i in 1 to 4 do act [ use desk do [ Show <- now # " " # i; hold 4 * i ] ]
hold 1
desk.capacity <- 1
hold 9
desk.capacity <- 3
Show <- [desk.busy, desk.waiting]
... expect: 0 1
... expect: 0 2
... expect: 8 3
... expect: [2, 0]
... expect: 10 4
endless <- resource("endless", infinity)
use endless for 1
Show <- measure("endless.utilisation")  ... expect: 0
