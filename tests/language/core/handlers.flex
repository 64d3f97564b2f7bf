... An error finds the innermost `try` round it: never one before it, after it or in its handler.
bed <- resource("bed", 1)
to attempt(stage) try [
  if stage = 1 then fail("before")
  try use bed do if stage = 2 then fail("inside") on error e fail("handler of " # e)
  if stage = 3 then fail("after")
  try none on error e "never"
] on error e [
  try use bed do fail("again") on error other none
  e
]
Show <- map(1 to 4, attempt)    ... expect: ["before", "handler of inside", "after", none]
Show <- bed.busy                ... expect: 0
