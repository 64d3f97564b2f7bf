param duration <- 400

to site(i) [
  new desk <- resource("desk", 1)
  to visitor(began) [
    use desk for exponential(0.05)
    if chance(0.2) then send(i mod 6 + 1, began, after: 5) else tally("stay", now - began)
  ]
  every exponential(0.1) do act visitor(now)
  every duration / 20 do [
    Show <- "site " # i # " has served " # measure("desk.wait.count")
    emit("served", {site: i, scale: table("scale" # i mod 1 # ".csv")[1].x})
  ]
  while true do act visitor(take(inbox))
]

sites(site, 6, lookahead: 5)
simulate(duration, warmup: 10)
Show <- measure("stay.mean")
