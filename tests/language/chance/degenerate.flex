... A distribution with no spread is allowed, so that a sweep can start from none.
to always(draw) [
  new first <- draw()
  for i in 1 to 200 do if draw() != first then return "varies"
  first
]
Show <- always('uniform(2, 2)')                  ... expect: 2
Show <- always('exponential(0)')                 ... expect: 0
Show <- always('erlang(3, 0)')                   ... expect: 0
Show <- always('normal(5, 0)')                   ... expect: 5
Show <- always('normal(5, 0, min: 5, max: 6)')   ... expect: 5
Show <- always('normal(0, 1, min: 3, max: 3)')   ... expect: 3
Show <- always('normal(3, 1, min: 3, max: 3)')   ... expect: 3
Show <- always('lognormal(0.3, 0)')              ... expect: 0.3
Show <- always('triangular(4, 4, 4)')            ... expect: 4
Show <- always('pert(4, 4, 4)')                  ... expect: 4
Show <- always('poisson(0)')                     ... expect: 0
Show <- always('binomial(0, 0.5)')               ... expect: 0
Show <- always('binomial(1e9, 0)')               ... expect: 0
Show <- always('binomial(1e9, 1)')               ... expect: 1000000000
Show <- always('dice(-3, -3)')                   ... expect: -3
Show <- always('chance(0)')                      ... expect: false
Show <- always('chance(1)')                      ... expect: true
Show <- always('pick(["a"])')                    ... expect: a
Show <- always('pick([1, 2, 3], [0, 0.1, -0])')  ... expect: 2
Show <- always('shuffle([])')                    ... expect: []
Show <- always('empirical([0.1])')               ... expect: 0.1
Show <- always('empirical([0.1, 0.1, 0.1])')     ... expect: 0.1
Show <- always('next_arrival([0, 0], 60)')       ... expect: infinity
Show <- always('uniform(2, 3)')                  ... expect: varies
