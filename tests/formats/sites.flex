... Leaves two sites with a message between them, for the fixtures.
to post(i) [
  if i = 1 then send(2, 0, after: 2)
  while true do [
    new n <- take(inbox)
    count("passes")
    send(3 - i, n + 1, after: 2)
  ]
]
sites(post, 2, lookahead: 1)
simulate(9)
