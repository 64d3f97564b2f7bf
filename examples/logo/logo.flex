... LOGO in the Berkeley dialect, with words, lists and a turtle.
... The default program draws a tree, which --out keeps as picture.svg.
...
...   flexm run logo.flex --out drawing
...   flexm run logo.flex --set 'program=repeat 3 [print se "hip repcount]'
param program <-
  "to tree :size\n" #
  "  if :size < 6 [output 1]\n" #
  "  setpensize :size / 9  setpencolor ifelse :size < 16 [\"forestgreen] [\"sienna]\n" #
  "  forward :size  left 24\n" #
  "  localmake \"twigs tree :size * 0.76\n" #
  "  right 58\n" #
  "  make \"twigs :twigs + tree :size * 0.66\n" #
  "  left 34  penup  back :size  pendown\n" #
  "  output :twigs\n" #
  "end\n" #
  "hideturtle  penup  back 220  pendown\n" #
  "print (sentence [The tree has] tree 120 \"twigs.)\n"

import "evaluator.flex"
import "control.flex"
import "turtle.flex"

... ---- Printing and reading. Show writes whole lines, so the last one waits for its end.

unfinished <- ""

to end_line(characters) [
  Show <- unfinished # characters
  unfinished <- ""
]

to write(characters) [
  new lines <- split(characters, "\n")
  for i in 1 to length(lines) - 1 do end_line(lines[i])
  unfinished <- unfinished # pop(lines)
]

command("print pr", "any *", ':things. end_line(glue(map(things, printed), " "))')
command("show", "any *", ':things. end_line(glue(map(things, shown), " "))')
command("type", "any *", ':things. write(glue(map(things, printed), ""))')
operation("readword rw", "", 'new typed <- demand_text(); if typed = none then [] else typed')
operation("readlist rl", "", 'new typed <- demand_text(); if typed = none then "" else read(typed)')
operation("parse", "word", read)

... ---- The program. It may redefine any primitive: dialects differ in which they have.

for name in procedures do primitives[name] <- procedures[name]

trouble <- try [ discard(catch("toplevel", read(program))); none ] on error message message
if unfinished != "" then end_line("")
if trouble != none then
  fail("LOGO: " # trouble # (if calls != [] then ", in " # pop(calls) else ""))
show_turtle()
