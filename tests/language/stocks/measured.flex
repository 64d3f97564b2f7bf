blood <- stock("blood", 6)
when blood.level < 2 do Show <- "low at " # now
when blood.level > 8 do Show <- "high at " # now
hold 1
take(blood, 5)                          ... expect: low at 1
act take(blood, 10)
hold 3

... The level passes through 11 within one operation, which nobody sees.
put(blood, 10)
hold 1
Show <- map(["mean", "min", "max"], ':name. measure("blood.level." # name)')    ... expect: [2, 1, 6]
