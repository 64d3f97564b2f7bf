... The words that run quotations. Each puts words on X, so a wave can stop or go back in the middle
... of any of them.

to take_quotation(wave) [
  new quotation <- take_value(wave)
  frame_for(quotation)
  quotation
]

to take_quotations(wave, amount) reverse(map(1 to amount, ':n. take_quotation(wave)'))

to for_each(items, quotation) [
  new words <- []
  for item in items do
    for word in [literal(item), quotation, "evaluate"] do push(words, word)
  words
]

define("evaluate", "p --", "Runs a quotation", ':wave. schedule(wave, take_value(wave))')
define("dip", "a p -- a", "Runs p beneath the top", ':wave.
  new p <- take_quotation(wave)
  schedule(wave, [p, "evaluate", literal(take_item(wave))])')
define("ifte", "truth then else --", "Runs one of two quotations", ':wave.
  new branches <- take_quotations(wave, 2)
  schedule(wave, branches[if take_truth(wave) then 1 else 2])')
define("repeat", "n p --", "Runs p n times", ':wave.
  new p <- take_quotation(wave), n <- take_count(wave)
  if n > 0 then schedule(wave, [p, "evaluate", n - 1, p, "repeat"])')
define("while", "test p --", "Runs p for as long as test leaves true", ':wave.
  new q <- take_quotations(wave, 2)
  schedule(wave, [q[1], "evaluate", [q[2], "evaluate", q[1], q[2], "while"], [], "ifte"])')
define("step", "list p --", "Runs p on each item", ':wave.
  new p <- take_quotation(wave)
  schedule(wave, for_each(take_list(wave), p))')
define("map", "list p -- list", "Gathers what p makes of each item", ':wave.
  new p <- take_quotation(wave), items <- take_list(wave)
  schedule(wave, for_each(items, p) # [length(items), "list"])')
define("fold", "list p -- a", "Puts p between each pair of items", ':wave.
  new p <- take_quotation(wave), items <- take_list(wave)
  if length(items) = 0 then fail("it needs at least one item")
  give(wave, remove(items, 1))
  schedule(wave, for_each(items, p))')
define("primrec", "n start p -- a", "Runs start, and then p with each of 1 to n", ':wave.
  new q <- take_quotations(wave, 2), n <- take_count(wave)
  schedule(wave, if n = 0 then q[1] else [n, n - 1, q[1], q[2], "primrec", q[2], "evaluate"])')
define("linrec", "a test end before after -- b",
  "If test holds of a copy of a, runs end; otherwise before, all this again, and after", ':wave.
  new q <- take_quotations(wave, 4)
  new again <- [q[3], "evaluate"] # q # ["linrec", q[4], "evaluate"]
  schedule(wave, ["dup", q[1], "evaluate", q[2], again, "ifte"])')
define("route", "paths --", "Sets the way from each cell of a program to the next", ':wave.
  wave.route <- take_text(wave)
  map(split(wave.route, ","), parse_path)')
define("break", "--", "Stops here in the wave view", ':wave. wave.is_at_break <- true')
define("end", "--", "Ends the wave", ':wave. wave.X <- none')
