desk <- resource("desk", 1)
... The time after `for` is evaluated once the unit is held.
t <- 1
act [ use desk for 5 ]
p <- act [ use desk for t; now ]
hold 2; t <- 10
Show <- join(p)                                         ... expect: 15
... An urgent request that fits goes ahead of a head that does not.
ward <- resource("ward", 3)
act [ use ward with units: 2 for 10 ]
act [ use ward with units: 3 for 1 ]
hold 1
Show <- [request(ward, patience: 0), request(ward, priority: -1, patience: 0)]  ... expect: [false, true]
release(ward)
... When the head gives up, those behind it who fit are served at once.
hall <- resource("hall", 2)
request(hall)
act [ use hall with units: 2, patience: 3 for 1 otherwise none ]
act [ use hall do Show <- now ]
hold 4                                                  ... expect: 19
... Work in progress counts, and overtime does not take utilisation past 1.
lab <- resource("lab", 2)
act [ use lab with units: 2 for 100 ]
hold 1; lab.capacity <- 1; hold 1
Show <- [lab.busy, measure("lab.utilisation")]          ... expect: [2, 1]
