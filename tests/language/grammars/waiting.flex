... An action may wait, so several parses can be under way at once.
desk <- resource("desk", 1)
route <- < *( "desk" number:t [ use desk for t; now ] | "walk" number:t [ hold t; now ] ) >
a <- act parse(route, "desk 5 walk 1")
b <- act parse(route, "walk 2 desk 4")
Show <- join([a, b])                                        ... expect: [[5, 6], [2, 9]]

c <- act [ try parse(route, "desk 50") on interrupt why why ]
hold 1
interrupt(c, "called away")
Show <- [join(c), desk.busy]                                ... expect: ["called away", 0]

to words(text) parse(< *( word:w [leave w] ) >, text)
for w in @words("one two") do Show <- w
... expect: one
... expect: two

... A condition may parse.
order <- "1 2"
when sum(parse(< *( number ) >, order)) > 5 do Show <- "large"
order <- "1 2 3"                                            ... expect: large
