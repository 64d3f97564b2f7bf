to fits(rule, text) try [ parse(rule, text); true ] on error e false

Show <- parse(< *( number ) >, " 12 0.5 .5\n1e3\t2E-1 1_000 ")  ... expect: [12, 0.5, 0.5, 1000, 0.2, 1000]
Show <- [fits(number, "-1"), fits(number, "+1"), fits(number, ".")] ... expect: [false, false, false]
Show <- parse(< number:n word:unit [n, unit] >, "5em")          ... expect: [5, "em"]
Show <- parse(< number:a ".." number:b [a, b] >, "1..3")        ... expect: [1, 3]
Show <- parse(< *( word ) >, "x_1 größe _a")                    ... expect: ["x_1", "größe", "_a"]
Show <- fits(word, "1x")                                        ... expect: false
Show <- parse(quoted, "  ""say """"hi"""" \\\\"" ")             ... expect: say "hi" \
Show <- [parse(quoted, "\"\"") = "", fits(quoted, "\"open")]    ... expect: [true, false]

... These three skip no white space, though the end of the text does.
Show <- parse(< *( char ) >, " é1")                             ... expect: [" ", "é", "1"]
Show <- parse(< letter:a digit:b [a, b] >, "é1  ")              ... expect: ["é", "1"]
Show <- [fits(letter, " a"), fits(digit, " 1"), fits(letter, "_"), fits(char, "")]
... expect: [false, false, false, false]

... A literal that ends in a letter does not match the start of a longer word.
Show <- map(["in 1", "in(", "inn", "in1", "in_", "iné"], fits(< "in" *( char ) >, ?))
... expect: [true, true, false, false, false, false]
Show <- [fits(< "+" word >, "+a"), fits(< "1" digit >, "12")]   ... expect: [true, true]
... One that is white space itself is not skipped over.
Show <- parse(< *( word:w "\n" [w] ) >, "a \nb\n")              ... expect: ["a", "b"]

... `number` is still a procedure, and a variable does not take a built-in rule away.
Show <- number("4") + parse(number, "5")                        ... expect: 9
for word in ["x"] do Show <- parse(< word:w [w # word] >, "a")  ... expect: ax
... A program's own rule does.
digit <- < "one" [1] >
Show <- parse(< digit >, "one")                                 ... expect: 1
