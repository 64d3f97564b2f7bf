to fits(rule, text) try [ parse(rule, text); true ] on error e false

... Alternatives are tried in order, backing up.
statement <- <
    word:name "=" number:n [name # " becomes " # n]
  | word:name "(" ")" [name # " is called"]
  | word
>
Show <- map(["a = 1", "a()", "a"], parse(statement, ?))     ... expect: ["a becomes 1", "a is called", "a"]

... A choice that succeeded is never retried, nor a repetition shortened.
Show <- fits(< ( "+" | "++" ) "1" >, "++1")                 ... expect: false
Show <- fits(< ( "++" | "+" ) "1" >, "++1")                 ... expect: true
Show <- fits(< *( digit ) digit >, "12")                    ... expect: false

... An action runs when it is reached, and is not undone.
log <- []
parse(< "a" [push(log, 1)] "b" | "a" [push(log, 2)] not ( [push(log, 3)] "x" ) "c" >, "a c")
Show <- log                                                 ... expect: [1, 2, 3]
