... Deliveries come by time, by sender, and in the order sent, after shifts and before other events.
to site(i) [
  if i = 3 then [
    new desk <- resource("desk", 0)
    shifts(desk, [[0, 0], [10, 5]])
    when length(inbox) > 0 do Show <- "first delivery, with " # desk.capacity # " at the desk"
    when now >= 10 do Show <- "condition sees " # length(inbox)
    hold 10
    while length(inbox) > 0 do Show <- take(inbox)
  ]
  else [
    hold 3 - i
    send(3, "a from " # i, after: 7 + i)
    send(3, "b from " # i, after: 7 + i)
  ]
]
sites(site, 3, lookahead: 5)
hold 4
send(3, "from 0", after: 6)
... expect: first delivery, with 5 at the desk
... expect: condition sees 5
... expect: from 0
... expect: a from 1
... expect: b from 1
... expect: a from 2
... expect: b from 2
