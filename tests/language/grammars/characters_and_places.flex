... Sets of characters skip no white space, which `not "}" char` would lose before the brace.
inside <- none_of("}")
Show <- parse(< "{" *( inside ):all "}" [all] >, "{ é }")   ... expect: [" ", "é", " "]

sign <- one_of("+−")
Show <- parse(< *( sign ) >, "−+")                          ... expect: ["−", "+"]
Show <- try parse(sign, " +") on error e e                  ... expect: the text does not fit the rule at line 1, column 1: expected "+" or "−", but found " "
Show <- try parse(inside, "") on error e e                  ... expect: the text does not fit the rule at line 1, column 1: the text ends
Show <- try one_of(1) on error e e                          ... expect: 'characters' of one_of must be a text, not the number 1

... `here` counts characters, also after backing up.
Show <- parse(< *( here:at word [at] ) >, "é ñu x")         ... expect: [1, 2, 5]
Show <- parse(< word here "!" | char here:at word [at] >, "éñ")  ... expect: 2
