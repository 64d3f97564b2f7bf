... put(b, x)
... put(s, n)
... Puts the item `x` into a bag, or adds the amount `n` to a stock, waiting its turn for room. An
... item that a waiting taker matches needs no room: it goes to the one that has waited longest.
to put(b: none, x: _hole(), s: none, n: none) [
  new outcome <- _put(b, x, s, n)
  if outcome != none then _settle(outcome)
]

... take(b, pattern:, patience: infinity)
... take(s, n, patience: infinity)
... Removes and gives a bag's oldest item that matches, or the amount `n` of a stock, waiting for it
... if need be; gives `none` if patience runs out. A pattern is a value, a vector with `?` for any
... element, or a procedure that gives true or false. Without one, anything matches.
to take(b: none, pattern: _hole(), patience: none, s: none, n: none) [
  new outcome <- _take(b, pattern, patience, s, n)
  if _is_question(outcome) then _settle(outcome) else outcome
]

... peek(b, pattern:, patience: infinity)
... Waits for an item as `take` does, but leaves it in the bag. With `patience: 0` it never waits, and
... a condition may use it.
to peek(b, pattern: _hole(), patience: none) [
  new outcome <- _peek(b, pattern, patience)
  if _is_question(outcome) then _settle(outcome) else outcome
]

... Answers an operation's questions until it has a result. An error in another process's pattern is
... for that process to hear of.
to _settle(outcome) [
  while _is_question(outcome) do [
    new pattern <- outcome.pattern, item <- outcome.item
    new answer <- if outcome.is_in_condition then pattern(item)
                  else if outcome.is_own then _pure(pattern(item))
                  else try _pure(pattern(item)) on error message none
    outcome <- _answer(outcome, answer)
  ]
  outcome
]
