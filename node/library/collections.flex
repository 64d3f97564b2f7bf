... A new vector of the elements of `v` in rising order, or in the order of `key(x)` if a procedure
... is given. Equal ones keep their order.
to sort(v, key: none) [
  new items <- _sort(v, key)
  _sort_by(items, if key = none then none else map(items, key))
]

... A new vector that holds `f(x)` for each element `x` of `v`.
to map(v, f) [
  new results <- _map(v, f)
  for x in v do push(results, f(x))
  results
]

... A new vector of the elements `x` of `v` for which `f(x)` is true.
to filter(v, f) [
  new kept <- _filter(v, f)
  for x in v do _keep_if(kept, x, f(x))
  kept
]

... Combines the elements of `v` from the left: begins with `start`, and replaces the result so far
... with `f(result, x)` for each element `x`.
to fold(v, start, f) [
  _fold(v, f)
  new combined <- start
  for x in v do combined <- f(combined, x)
  combined
]
