Show <- map(["12", " -0.5\t", "+3", ".5", "1e3", "2.5E-2", "1_000", "007", "-infinity", 4], number)
... expect: [12, -0.5, 3, 0.5, 1000, 0.025, 1000, 7, -infinity, 4]

others <- ["", " ", "-", ".", "1.", "1e", "e3", "1 2", "- 1", "1,5", "12a", "0x10", "nan", "inf", "1e999"]
others <- others # ["_1", "1_", "1__0", "1._5", "--1", "1.2.3", "١٢", "1" # character(0)]
Show <- filter(others, ':t. number(t) != none')     ... expect: []

Show <- filter([0.1 + 0.2, 1e21, -1e-7, 5e-324, infinity], ':x. number(text(x)) != x')  ... expect: []
number([1, 2])      ... error: 't' of number must be a text
