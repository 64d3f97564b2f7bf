... A label lasts for the rest of its rule, outside its group too.
Show <- parse(< ( "+" number:n | "-" number:m [n <- 0 - m] ) [n] >, "-4")   ... expect: -4
Show <- parse(< ( word:w | number ) [w] >, "1")                             ... expect: none

... It hides nothing that comes before it, or outside the rule.
x <- "outer"
term <- < number >
Show <- parse(< [x]:before term:term word:x [before, term, x] >, "1 a")     ... expect: ["outer", 1, "a"]
Show <- x                                                                   ... expect: outer

... Each application has its own.
tree <- < "(" tree:left tree:right ")" [right, left] | number >
Show <- parse(tree, "((1 2) 3)")                                            ... expect: [3, [2, 1]]

... What a rule needs for itself is out of the program's way.
values <- "mine"; state <- "also mine"; push <- "and this"
Show <- parse(< *( "a" [values, state, push] ) >, "a")      ... expect: [["mine", "also mine", "and this"]]

... Rules are values and closures, and may hold others.
to list_of(item, separator) < item:first *( separator item ):rest [ [first] # rest ] >
Show <- parse(list_of(list_of(number, < "," >), < ";" >), "1,2;3")          ... expect: [[1, 2], [3]]
Show <- parse(< number:n quoted:q [ parse(< number:m [n + m] >, q) ] >, "1 \"2\"")  ... expect: 3
Show <- parse(< word:w [ < "a" [w] > ]:inner inner >, "b a")                ... expect: b
Show <- parse(< number:n [ for i in 1 to 9 do if i > n then break else Show <- i ] >, "1")
... expect: 1
... expect: none
