... A form counts from where it is declared.
to say(x) Show <- "procedure " # x
say(1)                                          ... expect: procedure 1

... The first alternative that parses is taken.
syntax <
    "say" expr:x "twice" [ Show <- x # x ]
  | "say" expr:x [ Show <- x ]
  | "shout" expr:x [ Show <- upper(x) ]
>
say "a" twice                                   ... expect: aa
say(1)                                          ... expect: 1
shout "b"                                       ... expect: B

... A later declaration is tried before an earlier one, and may use it.
syntax < "say" expr:x "politely" [ say x # ", please" ] >
say "sit" politely                              ... expect: sit, please
say "sit"                                       ... expect: sit

... Its word stays free as a name.
shout <- {volume: 1}
shout.volume <- 2
Show <- shout                                   ... expect: {volume: 2}
