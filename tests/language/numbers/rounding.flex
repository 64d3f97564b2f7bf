... Halves go away from zero, and a half is what is shown as one.
Show <- [round(2.5), round(-2.5), round(0.5), round(-0.4)]         ... expect: [3, -3, 1, 0]
Show <- [round(0.49999999999999994), round(2 ^ 52 + 1) - 2 ^ 52]   ... expect: [0, 1]
Show <- [round(0.25, 1), round(2.675, 2), round(-1.005, 2)]        ... expect: [0.3, 2.68, -1.01]
Show <- [round(2.6749999999999994, 2), round(9.995, digits: 2)]    ... expect: [2.67, 10]
Show <- [round(1250, -2), round(49, -2), round(50, -2)]            ... expect: [1300, 0, 100]
Show <- [round(0.1, 1e9), round(1e300, 300), round(1e300, -1e9)]   ... expect: [0.1, 1e300, 0]
Show <- [round(5e-324, 324), round(1.5e-300, 300)]                 ... expect: [5e-324, 2e-300]
Show <- [round(infinity, 2), round(-infinity)]                     ... expect: [infinity, -infinity]

Show <- [fixed(2, 2), fixed(2.5, 0), fixed(0.25, 1), fixed(2.675, 2)]  ... expect: ["2.00", "3", "0.3", "2.68"]
Show <- [fixed(99.995, 2), fixed(0.005, 2), fixed(0.0004, 2)]          ... expect: ["100.00", "0.01", "0.00"]
Show <- [fixed(-0.001, 2), fixed(-1.5, 0), fixed(0, 3)]                ... expect: ["0.00", "-2", "0.000"]
Show <- [fixed(1250, -2), fixed(12, -1e9), fixed(-infinity, 2)]        ... expect: ["1300", "0", "-infinity"]
Show <- fixed(1e23, 1)         ... expect: 100000000000000000000000.0
Show <- fixed(0.1, 20)         ... expect: 0.10000000000000000000
Show <- length(fixed(1, 400))  ... expect: 402
