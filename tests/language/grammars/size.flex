to times(part, n) glue(vector(n, part), "")

Show <- sum(parse(< *( number ) >, times("1 ", 5_000)))     ... expect: 5000
nest <- < "(" nest:n ")" [n + 1] | [0] >
Show <- parse(nest, times("(", 3_000) # times(")", 3_000))  ... expect: 3000
