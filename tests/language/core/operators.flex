Show <- [7 mod -3, -7 mod -3, 7.5 mod 2, 2 ^ 10, 10 ^ 15, 2 ^ -1, 4 ^ 0.5]  ... expect: [-2, -1, 1.5, 1024, 1000000000000000, 0.5, 2]
Show <- [false and fail("no"), true or fail("no")]      ... expect: [false, true]
Show <- ["a" < "b", "ab" < "a", [1, 2] < [1, 3], [1] < [1, 0], "é" > "z"]   ... expect: [true, false, true, true, true]
Show <- [2 in [1, 2], [1] in [[1]], "a" in {a: none}, "bc" in "abcd", "" in ""]  ... expect: [true, true, true, true, true]
Show <- [0 = -0, "a" # "b" = "ab", none = none, 1 = true, sum = sum]    ... expect: [true, true, true, false, true]
Show <- [1] # "a"                       ... expect: [1]a
Show <- true # none                     ... expect: truenone
Show <- [5 to 1, (1 to 2), 10 by -5 to 0]   ... expect: [[1, 2], 10, 5, 0]
Show <- {"first name": "a""b", x1: [1]} ... expect: {"first name": "a""b", x1: [1]}
Show <- [sum, resource("bed", 1), 'now']    ... expect: [<procedure sum>, <resource bed>, <procedure>]
Show <- [infinity, -infinity, 1e-6, 123456789012345680000]  ... expect: [infinity, -infinity, 0.000001, 123456789012345680000]
for i in 1 to infinity do if i = 3 then [ Show <- i; break ]    ... expect: 3
