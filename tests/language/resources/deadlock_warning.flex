a <- resource("a", 1); b <- resource("b", 1); c <- resource("c", 1)
to grab(first, second) use first do [ hold 1; use second for 1 ]    ... warning: deadlock: grab holds 'a' and waits for 'b'; grab holds 'b' and waits for 'c'; grab holds 'c' and waits for 'a'
act grab(a, b); act grab(b, c); act grab(c, a)
simulate(100)
simulate()
Show <- now     ... expect: 100
