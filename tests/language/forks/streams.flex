... Each fork draws from a stream of its own, whatever the order of joining.
to draw() [uniform(0, 1), uniform(0, 1, stream: stream("s"))]
to both(order) [
  new futures <- [fork(draw), fork(draw)]
  for i in order do join(futures[i])
  join(futures)
]
pair <- both([2, 1])
Show <- pair[1][1] = pair[2][1] or pair[1][2] = pair[2][2]    ... expect: false
draws <- spread(':i. uniform(0, 1)', [1 to 2000])
Show <- abs(mean(draws) - 0.5) < 0.03                          ... expect: true
