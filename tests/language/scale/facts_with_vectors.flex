... Facts about vectors that differ only inside, or only at the far end.
for i in 1 to 100_000 do make holds•["ward", 0, 0, 0, 0, 0, 0, 0, 0, 0, [i mod 300, i]] is "bed"
Show <- ["ward", 0, 0, 0, 0, 0, 0, 0, 0, 0, [1, 301]].holds is ?    ... expect: ["bed"]
