... A solid with its hidden lines removed, by Warnock's subdivision.
... A window whose lines are all plainly seen or plainly hidden is done. Any other is cut in four.
... As in Kay's version, large windows all come before small ones, so long lines appear first.
import "geometry.flex"

finest <- 9

... From the part's x, y, z to across, up and nearness, for an eye to the front right and above.
to project(p, z) [
  new turn <- -pi / 6, tilt <- pi / 5
  new across <- p[1] * cos(turn) - p[2] * sin(turn), away <- p[1] * sin(turn) + p[2] * cos(turn)
  [across, away * sin(tilt) + z * cos(tilt), z * sin(tilt) - away * cos(tilt)]
]

to sides_of(ring) [
  new sides <- []
  for a in ring, b in successors(ring) do push(sides, [a, b])
  sides
]

... `sides` are those that cross the window in hand: none, once the face covers all of it.
to face(sides, normal) {outline: sides, sides: sides, normal: normal}

... Raises each contour {edges:, side:} to a height. Only faces turned to the eye can hide anything.
to extrude(contours, height) [
  new lines <- [], faces <- [], top <- []
  for contour in contours do [
    new ring <- outline(contour.edges), corners <- sharp_corners(contour.edges)
    new walls <- sides_of(ring)
    new normals <- map(walls, ':w.
      project(plus([0, 0], right_of(toward(w[1], w[2])), contour.side), 0)')
    for wall in walls, normal in normals, next_normal in successors(normals) do [
      new rim <- sides_of([project(wall[1], 0), project(wall[2], 0), project(wall[2], height),
                           project(wall[1], height)])
      new is_seen <- normal[3] > tolerance
      if is_seen then [ push(faces, face(rim, normal)); push(lines, rim[1]) ]
      new is_corner <- filter(corners, ':c. distance(c, wall[2]) < 100 * tolerance') != []
      if is_corner and is_seen or is_seen != (next_normal[3] > tolerance) then push(lines, rim[2])
      push(top, rim[3])
    ]
  ]
  {lines: lines # top, faces: faces # [face(top, project([0, 0], 1)),]}
]

to sharp_corners(edges) [
  new corners <- []
  for edge in edges, next in successors(edges) do
    if dot(heading_at(edge, edge.until), heading_at(next, next.from)) < 1 - tolerance then
      push(corners, edge.until)
  corners
]

... ---- What lies in a window, [x, y, size]

to between(a, b, share) map(1 to 3, ':i. a[i] + share * (b[i] - a[i])')

... The part of a line in the window, or none.
to clip(ends, window) [
  new a <- ends[1], b <- ends[2], enters <- 0, leaves <- 1
  for i in 1 to 2 do [
    new run <- b[i] - a[i], near <- window[i] - a[i], far <- near + window[3]
    if run = 0 then [
      if near > 0 or far <= 0 then return none
    ] else [
      enters <- max(enters, min(near / run, far / run))
      leaves <- min(leaves, max(near / run, far / run))
    ]
  ]
  if enters < leaves then [between(a, b, enters), between(a, b, leaves)]
]

to clip_all(lines, window) filter(map(lines, clip(?, window)), ':ends. ends != none')

to covers(f, p) [
  new is_inside <- false
  for side in f.outline do [
    new a <- side[1], b <- side[2]
    if (a[2] > p[2]) != (b[2] > p[2]) and
       p[1] < a[1] + (p[2] - a[2]) / (b[2] - a[2]) * (b[1] - a[1]) then
      is_inside <- not is_inside
  ]
  is_inside
]

to faces_in(faces, window) [
  new kept <- [], middle <- plus(window, [0.5, 0.5], window[3])
  for f in faces do [
    new sides <- clip_all(f.sides, window)
    if f.sides = [] or sides != [] or covers(f, middle) then
      push(kept, {outline: f.outline, sides: sides, normal: f.normal})
  ]
  kept
]

to is_behind(f, p) [
  new corner <- f.outline[1][1]
  dot(minus(p, corner), f.normal) + (p[3] - corner[3]) * f.normal[3] < -tolerance
]

to verdict(ends, faces, is_smallest) [
  new outcome <- "seen", middle <- between(ends[1], ends[2], 0.5)
  for f in faces do [
    new first <- is_behind(f, ends[1]), last <- is_behind(f, ends[2])
    if first and last and f.sides = [] then return "hidden"
    if is_smallest and is_behind(f, middle) and covers(f, middle) then return "hidden"
    if (first or last) and not is_smallest then outcome <- "complicated"
  ]
  outcome
]

... The lines that can be seen, and the windows that were looked at.
to warnock(solid, whole) [
  new seen <- [], windows <- [], waiting <- bag()
  put(waiting, {window: whole, depth: 0, lines: solid.lines, faces: solid.faces})
  while length(waiting) > 0 do [
    new job <- take(waiting), window <- job.window, half <- window[3] / 2
    new faces <- faces_in(job.faces, window), undecided <- []
    push(windows, window)
    for ends in clip_all(job.lines, window) do [
      new outcome <- verdict(ends, faces, job.depth = finest)
      if outcome = "seen" then push(seen, ends)
      if outcome = "complicated" then push(undecided, ends)
    ]
    if undecided != [] then for quarter in [[0, 0], [1, 0], [0, 1], [1, 1]] do
      put(waiting, {window: plus(window, quarter, half) # [half,], depth: job.depth + 1,
                    lines: undecided, faces: faces})
  ]
  {seen: seen, windows: windows}
]
