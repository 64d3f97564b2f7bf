... Whatever the sizes of its parameters, a draw ends and gives a number within its range.
sizes <- [5e-324, 1e-308, 1e-160, 1e-17, 0.4, 1, 31, 2 ^ 53, 1e160, 1.7976931348623157e308]
signed <- reverse(map(sizes, ':x. -x')) # [0] # sizes
checked <- 0
to check(name, low, high, draw) [
  for i in 1 to 8 do [
    new x <- draw()
    if kind(x) != "number" or x < low or x > high then fail(name # " gave " # x)
  ]
  checked <- checked + 1
]

for a in sizes do [
  check("exponential", 0, infinity, 'exponential(a)')
  check("poisson", 0, infinity, 'poisson(a)')
  for b in sizes do [
    check("lognormal", 0, infinity, 'lognormal(a, b)')
    check("gamma", 0, infinity, 'gamma(a, b)')
    check("erlang", 0, infinity, 'erlang(ceil(a), b)')
    check("weibull", 0, infinity, 'weibull(a, b)')
    check("beta", 0, 1, 'beta(a, b)')
    check("binomial", 0, ceil(a), 'binomial(ceil(a), min(b, 0.6))')
    check("next_arrival", 0, infinity, 'next_arrival([0, a, a], b)')
    check("pick", 2, 3, 'pick([1, 2, 3, 4], [0, min(a, 1e307), min(b, 1e307), 0])')
  ]
]
for low in signed do for high in signed do if low <= high then [
  check("uniform", low, high, 'uniform(low, high)')
  check("empirical", low, high, 'empirical([high, low])')
  for centre in signed do [
    for spread in sizes do check("normal", low, high, 'normal(centre, spread, low, high)')
    if low <= centre <= high then [
      check("triangular", low, high, 'triangular(low, centre, high)')
      check("pert", low, high, 'pert(low, centre, high)')
    ]
  ]
]
Show <- checked  ... expect: 53334

... With shapes this small, a beta is a toss between 0 and 1.
Show <- round(mean(map(1 to 4000, ':i. beta(1e-320, 4e-320)')), 1)  ... expect: 0.2
