nurse <- resource("nurse", 9)
hold 25
shifts(nurse, [[8, 2], [16, 0]], repeat: 24)
Show <- nurse.capacity      ... expect: 0
act [ use nurse do Show <- now ]
simulate()                  ... expect: 32
... Shifts alone do not keep the run going.
Show <- now                 ... expect: 32
hold 8
Show <- nurse.capacity      ... expect: 0
Show <- try shifts(nurse, [[5, 1], [2, 1]]) on error e e    ... expect: the times of shifts must rise, but the vector [2, 1] comes too late in the list
act [ use nurse with units: 10 for 1 ]  ... warning: never had more than 9
simulate()
