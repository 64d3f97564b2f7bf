to refusal(f) try [ f(); "accepted" ] on error e e

Show <- [text(1.5), text("a"), text(["a", none])]   ... expect: ["1.5", "a", "[""a"", none]"]
Show <- [split("a,b,,c,", ","), split("", ",")]     ... expect: [["a", "b", "", "c", ""], [""]]
Show <- [split("a→b→→c", "→→"), split("né", "")]    ... expect: [["a→b", "c"], ["n", "é"]]
Show <- [glue([1, "a", [2]], ", "), glue([], "-")]  ... expect: ["1, a, [2]", ""]
Show <- [upper("straße é"), lower("ΟΔΟΣ İ") = "οδος i̇", upper("")]  ... expect: ["STRASSE É", true, ""]
Show <- [trim(" \t a b\n"), trim("  "), trim(character(160) # "é" # character(12288))]
... expect: ["a b", "", "é"]
Show <- [code("A"), code("😀"), character(233), character(128512)]  ... expect: [65, 128512, "é", "😀"]
Show <- [length("😀é"), slice("naïveté", 3, 5), slice("abc", 2, 9), slice("abc", 5, 9)]
... expect: [2, "ïve", "bc", ""]
Show <- [find("naïveté", "té"), find("abc", "x"), find("abc", ""), reverse("né😀")]
... expect: [6, none, 1, "😀én"]
zero <- "a" # character(0) # "b"
Show <- [length(upper(zero)), find(zero, "b"), length(split(zero, character(0)))]   ... expect: [3, 3, 2]

Show <- refusal('code("ab")')
... expect: 'c' of code must be a text of one character, not the text "ab"
Show <- refusal('find("a1", 1)')
... expect: 'x' of find must be a text, not the number 1
Show <- refusal('upper(none)')
... expect: 't' of upper must be a text, not none
Show <- map([-1, 0.5, 55296, 1114112, 1e30], ':n. try character(n) on error e none')
... expect: [none, none, none, none, none]
