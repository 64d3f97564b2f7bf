... The cost of arithmetic and of a turn of a loop.
param steps <- 100_000_000

to total(steps) [
  new x <- 0
  for i in 1 to steps do x <- x + i * 0.5
  x
]

result("value", total(steps))
