... An ended process is reused, and nothing of its first life may show.
to helper(n) if n = 0 then 0 else helper(n - 1)
to child() result("last", uniform(0, 1))
to visitor(n, deep: true) [
  if n = 3 then Show <- current.later
  new later <- helper(50)
  act child()
]
to plain(n) [ if n = 3 then Show <- current.later; new later <- 5 ]
for n in 1 to 3 do [ act visitor(n); hold 1 ]       ... expect: none
for n in 1 to 3 do [ act plain(n); hold 1 ]         ... expect: none
Show <- measure("plain.started")                    ... expect: 3
