... Within 1% of the nearest rank, over many sizes and both signs.
values <- map(1 to 3000, ':i. normal(0.5, 1) * exp(normal(0, 8))')
for x in values do tally("t", x)
ranked <- sort(values)
for p in [50, 90, 95] do Show <- abs(measure("t.p" # p) / ranked[30 * p] - 1) < 0.01
... expect: true
... expect: true
... expect: true
