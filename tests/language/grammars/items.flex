to fits(rule, text) try [ parse(rule, text); true ] on error e false

... A sequence's value is its last item's.
Show <- parse(< "a" "b" >, "a b")                               ... expect: b
Show <- parse(< number none >, "1")                             ... expect: none
Show <- parse(< "(" ( word | number ):x ")" [x] >, "(7)")       ... expect: 7
Show <- parse(< word:a number:b [a, b] >, "bed 4")              ... expect: ["bed", 4]
Show <- parse(< [] >, "")                                       ... expect: []
Show <- parse(< *( number ) >, "1 2 3")                         ... expect: [1, 2, 3]
Show <- parse(< *( number ) >, "")                              ... expect: []
Show <- parse(< *( "[" *( word ):w "]" [w] ) >, "[a b][][c]")   ... expect: [["a", "b"], [], ["c"]]
Show <- parse(< ( "-" | none ):sign number:n [sign, n] >, "5")  ... expect: [none, 5]

... `not` looks ahead and reads nothing.
name <- < not "end" word >
Show <- parse(< *( name ):all "end" [all] >, "a ending end")    ... expect: ["a", "ending"]
Show <- parse(< not not digit char >, "7")                      ... expect: 7
Show <- fits(< not not digit char >, "x")                       ... expect: false

... A repetition gives back a turn that fails half way, and ends at one that reads nothing.
Show <- parse(< *( number:n "," [n] ):v number:last [v, last] >, "1, 2, 3") ... expect: [[1, 2], 3]
Show <- parse(< *( word | none ) >, "a b")                      ... expect: ["a", "b"]

Show <- [kind(name), name = name, copy([name])[1] = name]       ... expect: ["rule", true, true]
