... The turtle. It starts at 0, 0 heading north, and the window grows to hold all that it draws.
import "words.flex"

palette <- ["black", "blue", "green", "cyan", "red", "magenta", "gold", "white",
            "brown", "tan", "forestgreen", "aquamarine", "salmon", "purple", "orange", "grey"]

turtle <- {x: 0, y: 0, heading: 0, turn: 0, is_down: true, pen: 0, colour: "black", size: 1}
body <- path([[-6, 0], [0, 14], [6, 0], [-6, 0]], colour: "seagreen", thickness: 48)
shape <- body
paper <- box(-1e6, -1e6, 2e6, 2e6, colour: "none", fill: "white")
marks <- []
stroke <- none                ... The points of the path that the pen is on.
window <- [-250, -250, 500, 500]
is_used <- false
is_shown <- false

... It holds references, so once shown it follows the turtle.
screen <- view([paper, @marks, place(@shape, @turtle.x, @turtle.y, turn: @turtle.turn)], @window)

to show_turtle() if is_used and not is_shown then [
  Show <- screen
  is_shown <- true
]

to take_in(x, y) [
  new margin <- 20
  new left <- min(window[1], x - margin), right <- max(window[1] + window[3], x + margin)
  new bottom <- min(window[2], y - margin), top <- max(window[2] + window[4], y + margin)
  window <- [left, bottom, right - left, top - bottom]
  is_used <- true
]

to thickness() 24 * turtle.size

to move_to(x, y) [
  if turtle.is_down and stroke = none then [
    stroke <- [[turtle.x, turtle.y],]
    push(marks, path(stroke, colour: turtle.colour, thickness: thickness()))
  ]
  if turtle.is_down then push(stroke, [x, y])
  turtle.x <- x
  turtle.y <- y
  take_in(x, y)
]

to forward(steps)
  move_to(turtle.x + steps * sine(turtle.heading), turtle.y + steps * cosine(turtle.heading))

to head(degrees) [
  turtle.heading <- degrees mod 360
  turtle.turn <- -turtle.heading
]

to change_pen(part, value) [
  turtle[part] <- value
  stroke <- none
]

to home() [ move_to(0, 0); head(0) ]
to clean() [ marks <- []; stroke <- none; window <- [-250, -250, 500, 500] ]

to point(x) if length(x) = 2 then map(x, checked(?, "number")) else dislike(x)

to hexadecimal(percent) [
  new level <- round(2.55 * max(0, min(checked(percent, "number"), 100)))
  new digits <- "0123456789abcdef"
  digits[floor(level / 16) + 1] # digits[level mod 16 + 1]
]

... A number of the palette's, a name, or [red green blue] in percent.
to colour_of(x) [
  if is_list(x) and length(x) = 3 then return "#" # glue(map(x, hexadecimal), "")
  if as_number(x) != none then return palette[checked(x, "integer") mod length(palette) + 1]
  try picture([], colour: checked(x, "name")).colour on error refusal dislike(x)
]

to draw_arc(degrees, radius) [
  radius <- abs(radius)
  if turtle.is_down then
    push(marks, arc(turtle.x, turtle.y, radius, 90 - turtle.heading, -degrees,
                    turtle.colour, thickness()))
  take_in(turtle.x - radius, turtle.y - radius)
  take_in(turtle.x + radius, turtle.y + radius)
]

to draw_label(x) [
  push(marks, label(turtle.x, turtle.y, printed(x), size: 14, colour: turtle.colour))
  take_in(turtle.x + 8 * length(printed(x)), turtle.y)
]

... Hides the rounding errors that a closed figure gathers.
to tidy(n) round(n, 6)

command("forward fd", "number", forward)
command("back bk backward", "number", ':steps. forward(-steps)')
command("right rt", "number", ':degrees. head(turtle.heading + degrees)')
command("left lt", "number", ':degrees. head(turtle.heading - degrees)')
command("setheading seth", "number", head)
command("setxy", "number number", move_to)
command("setx", "number", ':x. move_to(x, turtle.y)')
command("sety", "number", ':y. move_to(turtle.x, y)')
command("setpos", "list", ':p. move_to(point(p)[1], point(p)[2])')
command("home", "", home)
command("clean", "", clean)
command("clearscreen cs", "", 'home(); clean()')
command("penup pu", "", 'change_pen("is_down", false)')
command("pendown pd", "", 'change_pen("is_down", true)')
command("setpencolor setpc", "any", ':x. change_pen("colour", colour_of(x)); turtle.pen <- x')
command("setpensize setwidth", "any", ':x.
  change_pen("size", positive(if is_list(x) then point(x)[1] else checked(x, "number")))')
command("setbackground setbg", "any", ':x. paper.fill <- colour_of(x)')
command("hideturtle ht", "", 'shape <- none')
command("showturtle st", "", 'shape <- body')
command("arc", "number number", draw_arc)
command("label", "any", draw_label)
command("window", "", 'none')                   ... It is the only mode: the turtle never wraps.
command("wait", "number", ':ticks. show_turtle(); hold max(ticks, 0)')

operation("xcor", "", 'tidy(turtle.x)')
operation("ycor", "", 'tidy(turtle.y)')
operation("pos", "", '[tidy(turtle.x), tidy(turtle.y)]')
operation("heading", "", 'tidy(turtle.heading) mod 360')
operation("towards", "list",
          ':p. tidy(angle_of(point(p)[2] - turtle.y, point(p)[1] - turtle.x)) mod 360')
operation("pencolor pc", "", 'turtle.pen')
operation("pensize", "", '[turtle.size, turtle.size]')
predicate("pendown", "", 'turtle.is_down')
predicate("shown", "", 'shape != none')
