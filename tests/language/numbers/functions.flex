Show <- [abs(-2.5), abs(-infinity), sqrt(16), sqrt(infinity)]  ... expect: [2.5, infinity, 4, infinity]
Show <- [floor(-2.5), ceil(-2.5), ceil(-0.5), floor(1e300)]    ... expect: [-3, -2, 0, 1e300]
Show <- [exp(0), exp(1), ln(1), ln(exp(1))]                    ... expect: [1, 2.718281828459045, 0, 1]
Show <- [exp(1000), exp(-1000), exp(-infinity), ln(infinity)]  ... expect: [infinity, 0, 0, infinity]
Show <- [sin(0), sin(pi / 2), cos(0), cos(pi), tan(0)]         ... expect: [0, 1, 1, -1, 0]
Show <- [atan(1) * 4 = pi, atan(infinity) * 2 = pi]            ... expect: [true, true]
Show <- round(sin(1e22), 12)                                   ... expect: -0.852200849767
