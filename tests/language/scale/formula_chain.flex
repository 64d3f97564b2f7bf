... When the root of a long chain starts to read another formula, all of it rises at once.
deep <- false; base <- 1
formula extra <- base + 1
to root() [ formula value <- if deep then extra else base; self ]
to after_one(previous) [ formula value <- previous.value + 1; self ]
last <- root()
for i in 1 to 100_000 do last <- after_one(last)
deep <- true
Show <- last.value      ... expect: 100002
