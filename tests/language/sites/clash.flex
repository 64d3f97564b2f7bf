result("x", 1)
sites(':i. count("x")', 1, lookahead: 1)
simulate(1)
measure("x")   ... error: would both report 'x'
