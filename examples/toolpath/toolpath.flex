... A small language for a milling machine, after the one that Kay sketches.
... It shows the G-code for a flat part, and draws the cutter's path beside the finished solid.
... Lengths are in millimetres. A program's statements end at a semicolon or a line end:
...
...   NAME = 12                  NAME = point X, Y             NAME = meet CURVE, CURVE
...   NAME = line POINT, POINT   NAME = circle POINT, RADIUS   shared NAME = VALUE
...   drill POINT, POINT         as designer                   as machinist
...   cut inside CIRCLE          cut outside from POINT along CURVE, CURVE clockwise, CURVE
...
...   flexm run toolpath.flex --out part --format none > part.nc
param program <-
  "thickness = 12\n" #
  "end = line (point 90, 0), (point 90, 50); back = line (point 0, 50), (point 90, 50)\n" #
  "nose = circle (point 70, 30), 20; notch = circle (point 35, 0), 14\n" #
  "bore = circle (point 68, 28), 10\n" #
  "drill (point 12, 38), (point 30, 38)\n" #
  "cut inside bore\n" #
  "cut outside from origin along xaxis, notch clockwise, xaxis, end, nose, back, yaxis\n"
param show_windows <- true

import "geometry.flex"
import "solid.flex"

... ---- Dictionaries. A name is looked up in the user's own, then the shop's, then the global one.

global <- {
  origin: [0, 0],
  xaxis: {through: [0, 0], heading: [1, 0]}, yaxis: {through: [0, 0], heading: [0, 1]},
  cutter: 6, thickness: 10, step: 3, feed: 300, spindle: 8000, clearance: 5,
}
shop_entries <- {cutter: 8, step: 6}
designer_entries <- {}
machinist_entries <- {feed: 450}

to meaning(name) if name in global then global[name] else fail("no dictionary in use has " # name)
to enter(name, value) fail("the global dictionary cannot be changed")

layer shop [
  to meaning(name) if name in shop_entries then shop_entries[name] else pass(name)
  to enter(name, value) shop_entries[name] <- value
]
layer designer [
  to meaning(name) if name in designer_entries then designer_entries[name] else pass(name)
  to enter(name, value) designer_entries[name] <- value
]
layer machinist [
  to meaning(name) if name in machinist_entries then machinist_entries[name] else pass(name)
  to enter(name, value) machinist_entries[name] <- value
]
users <- {designer: designer, machinist: machinist}
user <- designer

to sort_of(x) [
  if kind(x) = "number" then "number"
  else if kind(x) = "vector" then "point"
  else if is_circle(x) then "circle"
  else "line"
]

to as_a(wanted, x)
  if sort_of(x) in wanted then x else fail("a " # wanted # " is needed, not a " # sort_of(x))
to size(x, what) if as_a("number", x) > 0 then x else fail(what # " must be above 0")
to setting(name) size(meaning(name), name)

... ---- G-code

blocks <- []
contours <- []
paths <- []
depth_cut <- 0

to millimetres(n) fixed(n, 3)
to words(p, first: "X", second: "Y") first # millimetres(p[1]) # " " # second # millimetres(p[2])
to block(characters) push(blocks, characters)

to move_along(edge) [
  if not is_circle(edge.curve) then block("G1 " # words(edge.until))
  ... A controller takes an arc that ends where it starts for a whole circle.
  else if words(edge.from) != words(edge.until) or turn_to(edge, edge.until) > pi then
    block((if edge.sense = 1 then "G3 " else "G2 ") # words(edge.until) # " " #
          words(minus(edge.curve.centre, edge.from), "I", "J"))
]

... Goes through the plate at `start` a step at a time, and round the moves at each depth.
to machine(start, moves) [
  new thickness <- setting("thickness"), step <- setting("step")
  new retract <- "G0 Z" # millimetres(setting("clearance"))
  if blocks = [] then block(retract)
  block("M3 S" # setting("spindle"))
  block("G0 " # words(start))
  for pass_number in 1 to ceil(thickness / step - tolerance) do [
    block("G1 Z" # millimetres(-min(pass_number * step, thickness)) # " F" # setting("feed"))
    for move in moves do move_along(move)
  ]
  block(retract)
  depth_cut <- max(depth_cut, thickness)
]

... ---- Cuts

... Each curve is followed to the first place where it meets the next, and the last to the start.
to edges_from(start, guides) [
  new edges <- [], at <- start
  for guide in guides, next in successors(guides), i in 1 to length(guides) do [
    new edge <- {curve: guide.curve, from: at, until: start, sense: guide.sense, name: guide.name}
    if (i = 1 or i = length(guides)) and gap_to(guide.curve, start) > 100 * tolerance then
      fail("the cut starts and ends at " # start # ", which is not on " # guide.name)
    if i < length(guides) then [
      new ahead <- filter(meetings(guide.curve, next.curve),
                          ':p. distance(p, at) > 100 * tolerance')
      if ahead = [] then fail(guide.name # " does not go on to meet " # next.name)
      new way_to <- if is_circle(guide.curve) then turn_to(edge, ?) else distance(at, ?)
      edge.until <- sort(ahead, key: way_to)[1]
    ] else if not is_circle(guide.curve) and distance(at, start) < 100 * tolerance then
      fail("nothing of " # guide.name # " is left to cut")
    push(edges, edge)
    at <- edge.until
  ]
  edges
]

to whole_circle(circle, name)
  edges_from(plus(circle.centre, [circle.radius, 0]), [{curve: circle, sense: 1, name: name},])

to add_contour(edges, is_outside) [
  new side <- if runs_anticlockwise(edges) = is_outside then 1 else -1
  push(contours, {edges: edges, side: side, is_outside: is_outside})
  side
]

to cut(edges, is_outside) [
  new moves <- cutter_path(edges, add_contour(edges, is_outside) * setting("cutter") / 2)
  push(paths, moves)
  machine(moves[1].from, moves)
]

to drill(at) [
  add_contour(whole_circle({centre: at, radius: setting("cutter") / 2}, "a hole"), false)
  machine(at, [])
]

... ---- The grammar. Its actions do the work, a statement at a time.

to line_through(a, b)
  if distance(a, b) < tolerance then fail("a line needs two different points")
  else {through: a, heading: toward(a, b)}

to only_meeting(a, b) [
  new points <- meetings(a, b)
  if length(points) = 1 then points[1]
  else fail("those curves meet at " # length(points) # " points, not 1")
]

value <- <
  number | "-" number:n [-n] | "(" value:x ")" [x]
  | "point" a_number:x "," a_number:y [x, y]
  | "line" a_point:a "," a_point:b [line_through(a, b)]
  | "circle" a_point:centre "," a_number:radius [{centre: centre, radius: size(radius, "a radius")}]
  | "meet" a_curve:a "," a_curve:b [only_meeting(a, b)]
  | not ( "point" | "line" | "circle" | "meet" ) word:name [meaning(name)] >
a_number <- < value:x [as_a("number", x)] >
a_point <- < value:x [as_a("point", x)] >
a_curve <- < value:x [as_a("line or circle", x)] >

guide <- < word:name ( "clockwise" [-1] | [1] ):sense
           [{curve: as_a("line or circle", meaning(name)), sense: sense, name: name}] >
contour <- < "from" a_point:start "along" guide:first *( "," guide ):rest
             [edges_from(start, [first,] # rest)]
           | word:name [whole_circle(as_a("circle", meaning(name)), name)] >
hole <- < a_point:at [drill(at)] >

statement <- <
  "cut" ( "outside" [true] | "inside" [false] ):is_outside contour:edges [cut(edges, is_outside)]
  | "drill" hole *( "," hole )
  | "as" ( "designer" | "machinist" ):name [user <- users[name]]
  | "shared" word:name "=" value:x [just shop do enter(name, x)]
  | word:name "=" value:x [enter(name, x)] >

lines <- split(program, "\n")
for written in lines, line_number in 1 to length(lines) do
  for part in split(written, ";") do if trim(part) != "" then
    try [ within shop do within user do parse(statement, trim(part)) ]
    on error trouble fail("line " # line_number # ", in \"" # trim(part) # "\": " # trouble)

if blocks = [] then fail("the program cuts nothing")
for each in ["G21 G90 G17",] # blocks # ["M5", "M2"] do Show <- each

... ---- The picture

... The square, [x, y, size], that holds these points with a margin.
to square_round(points) [
  new xs <- map(points, ':p. p[1]'), ys <- map(points, ':p. p[2]')
  new side <- 1.15 * max(max(xs) - min(xs), max(ys) - min(ys))
  [(min(xs) + max(xs) - side) / 2, (min(ys) + max(ys) - side) / 2, side]
]

to closed(edges) outline(edges) # [edges[1].from,]

to plan_view() [
  new part <- map(contours, ':c. closed(c.edges)'), tracks <- map(paths, closed)
  new square <- square_round(fold(part # tracks, [], ':all, :more. all # more'))
  view([map(part, path), picture(map(tracks, path), colour: "crimson", thickness: 20)],
       square # [square[3],], [0, 0, 8192, 8192])
]

to solid_view() [
  new solid <- extrude(contours, depth_cut)
  new square <- square_round(map(solid.lines, ':ends. ends[1]'))
  new found <- warnock(solid, square)
  new windows <- if show_windows then map(found.windows, ':w. box(w[1], w[2], w[3], w[3])')
  new seen <- map(found.seen, ':e. line(e[1][1], e[1][2], e[2][1], e[2][2])')
  view([picture(windows, colour: "lightblue", thickness: 8), picture(seen, colour: "navy")],
       square # [square[3],], [8192, 0, 8192, 8192])
]

has_solid <- filter(contours, ':c. c.is_outside') != []
Show <- view([plan_view(), if has_solid then solid_view()], [0, 0, 16384, 8192])
