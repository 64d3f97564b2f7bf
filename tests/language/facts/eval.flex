n <- 2
eval("added <- n * 3; to triple(x) x * 3")
Show <- eval("triple(added)")   ... expect: 18
syntax < "twice" body:b [ b; b ] >
eval("twice n <- n + 1; hold 2")
Show <- [n, now]                ... expect: [4, 2]
Show <- try eval("zebra <- 1; nonesuch") on error e e   ... expect: eval cannot run its text, at 1:13: unknown name 'nonesuch'
Show <- try eval("zebra") on error e "not declared"     ... expect: not declared
Show <- try eval("layer x [ to f() 1 ]") on error e "refused"   ... expect: refused
eval("1 / 0")                   ... error: division by zero
