... Plane geometry for a cutter. A point is [x, y].
... A curve is {through:, heading:} for a line, or {centre:, radius:} for a circle.
... An edge is part of a curve: {curve:, from:, until:, sense:}. Sense is 1 for anticlockwise.

tolerance <- 1e-6

to plus(a, b, times: 1) [a[1] + times * b[1], a[2] + times * b[2]]
to minus(a, b) plus(a, b, -1)
to dot(a, b) a[1] * b[1] + a[2] * b[2]
to cross(a, b) a[1] * b[2] - a[2] * b[1]
to distance(a, b) sqrt(dot(minus(a, b), minus(a, b)))
to toward(a, b) plus([0, 0], minus(b, a), 1 / distance(a, b))
to right_of(heading) [heading[2], -heading[1]]
to is_circle(curve) "centre" in curve

to bearing(v) [
  if v[1] = 0 then (if v[2] < 0 then -pi / 2 else pi / 2)
  else atan(v[2] / v[1]) + (if v[1] < 0 then pi else 0)
]

to gap_to(curve, p) [
  if is_circle(curve) then abs(distance(p, curve.centre) - curve.radius)
  else abs(cross(curve.heading, minus(p, curve.through)))
]

... ---- Where two curves meet: no points, one or two.

to lines_meet(a, b) [
  new slant <- cross(a.heading, b.heading)
  if abs(slant) < tolerance then []
  else [plus(a.through, a.heading, cross(minus(b.through, a.through), b.heading) / slant),]
]

to line_meets_circle(straight, circle) [
  new along <- dot(minus(circle.centre, straight.through), straight.heading)
  new foot <- plus(straight.through, straight.heading, along), gap <- distance(foot, circle.centre)
  if abs(gap - circle.radius) < tolerance then return [foot,]
  if gap > circle.radius then return []
  map([-1, 1], ':side. plus(foot, straight.heading, side * sqrt(circle.radius ^ 2 - gap ^ 2))')
]

... They meet on their common chord.
to circles_meet(a, b) [
  new apart <- distance(a.centre, b.centre)
  if apart < tolerance then return []
  new axis <- toward(a.centre, b.centre)
  new along <- (apart ^ 2 + a.radius ^ 2 - b.radius ^ 2) / (2 * apart)
  line_meets_circle({through: plus(a.centre, axis, along), heading: right_of(axis)}, a)
]

to meetings(a, b) [
  if is_circle(a) and is_circle(b) then circles_meet(a, b)
  else if is_circle(a) then line_meets_circle(b, a)
  else if is_circle(b) then line_meets_circle(a, b)
  else lines_meet(a, b)
]

... ---- Edges

to angle_at(edge, p) bearing(minus(p, edge.curve.centre))

... How far round an edge turns to reach p, in radians. Its own start is a whole turn away.
to turn_to(edge, p) [
  new turn <- edge.sense * (angle_at(edge, p) - angle_at(edge, edge.from)) mod (2 * pi)
  if turn < tolerance then 2 * pi else turn
]

to heading_at(edge, p) [
  if is_circle(edge.curve) then plus([0, 0], right_of(toward(edge.curve.centre, p)), -edge.sense)
  else toward(edge.from, edge.until)
]

to point_along(edge, share) [
  if not is_circle(edge.curve) then return plus(edge.from, minus(edge.until, edge.from), share)
  new angle <- angle_at(edge, edge.from) + edge.sense * share * turn_to(edge, edge.until)
  plus(edge.curve.centre, [cos(angle), sin(angle)], edge.curve.radius)
]

... Enough points to draw it by, without its last.
to points_of(edge) [
  if not is_circle(edge.curve) then return [edge.from,]
  new count <- ceil(turn_to(edge, edge.until) / (pi / 24) - tolerance)
  map(0 to count - 1, ':i. point_along(edge, i / count)')
]

to outline(edges) fold(map(edges, points_of), [], ':all, :more. all # more')
to successors(v) slice(v, 2) # slice(v, 1, 1)

to distance_to(edge, p) [
  new is_beside <-
    if is_circle(edge.curve) then turn_to(edge, p) <= turn_to(edge, edge.until)
    else 0 <= dot(minus(p, edge.from), heading_at(edge, p)) <= distance(edge.from, edge.until)
  if is_beside then gap_to(edge.curve, p) else min(distance(p, edge.from), distance(p, edge.until))
]

to runs_anticlockwise(edges) [
  new points <- outline(edges), area <- 0
  for a in points, b in successors(points) do area <- area + cross(a, b)
  area > 0
]

... ---- The cutter's centre keeps `offset` to the right of the edges, or to the left if negative.

to shifted(edge, offset) [
  to beside(p) plus(p, right_of(heading_at(edge, p)), offset)
  new move <- copy(edge)
  move.from <- beside(edge.from)
  move.until <- beside(edge.until)
  if is_circle(edge.curve) then [
    move.curve.radius <- edge.curve.radius + edge.sense * offset
    if move.curve.radius < tolerance then fail("the cutter is too wide for " # edge.name)
  ] else move.curve.through <- move.from
  move
]

... The cutter rolls round a corner that points at it, and stops short in one that points away.
to cutter_path(edges, offset) [
  new moves <- map(edges, shifted(?, offset)), path <- []
  for edge in edges, next_edge in successors(edges), move in moves, next in successors(moves) do [
    new corner <- edge.until
    push(path, move)
    if distance(move.until, next.from) < 100 * tolerance then continue
    if cross(heading_at(edge, corner), heading_at(next_edge, corner)) * offset > -tolerance then [
      push(path, {curve: {centre: corner, radius: abs(offset)}, from: move.until, until: next.from,
                  sense: offset / abs(offset), name: edge.name})
    ] else [
      new crossings <- sort(meetings(move.curve, next.curve), key: distance(corner, ?))
      if crossings = [] then
        fail("the cutter is too wide to get from " # move.name # " to " # next.name)
      move.until <- crossings[1]
      next.from <- crossings[1]
    ]
  ]
  check_clearance(path, edges, abs(offset))
  path
]

to check_clearance(path, edges, radius) for move in path do
  for share in 0 to 1 by 1 / 64 do
    for edge in edges do
      if distance_to(edge, point_along(move, share)) < radius - 0.001 then
        fail("the cutter is too wide: along " # move.name # " it would bite into " # edge.name)
