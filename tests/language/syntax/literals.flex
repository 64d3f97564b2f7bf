Show <- [12, 0.5, .5, 1e6, 1E+2, 25e-1, 1_000, 1_0.2_5, 007]
... expect: [12, 0.5, 0.5, 1000000, 100, 2.5, 1000, 10.25, 7]
Show <- [1e-400, 0.1 + 0.2 = 0.30000000000000004]       ... expect: [0, true]
Show <- "a ""b"""                                       ... expect: a "b"
Show <- "a \"b\" \\n"                                   ... expect: a "b" \n
Show <- map(split("\n\t\\\"""", ""), code)              ... expect: [10, 9, 92, 34, 34]
Show <- [length(""), length(""""), length("“x” 'y'")]   ... expect: [0, 1, 7]
