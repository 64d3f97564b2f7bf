... A cell's type picks its widget. It limits nothing: any value may still be typed or computed.

signed <- < "-" number:n [-n] | number >
choice_text <- < *(not "," char):letters [trim(glue(letters, ""))] >
type_rule <- <
  ("number" | none) signed:low "to" signed:high ("by" number | none):step
    [slider(low, high, step)] |
  "choice" choice_text:first *("," choice_text):rest [choice_of([first,] # rest)] |
  ("number" | "text" | "truth" | "button"):widget [{widget: widget}] >

to slider(low, high, step) [
  if low >= high or step = 0 then fail("a slider needs room to move")
  {widget: "slider", low: low, high: high, step: step}
]

to choice_of(texts) [
  if "" in texts then fail("a choice may not be empty")
  {widget: "choice", choices: texts}
]

UNTYPED <- {widget: none}
parsed_types <- {}

to parse_type(written) [
  new known <- recall(parsed_types, written)
  if known != none then return known
  try remember(parsed_types, written, parse(type_rule, written))
  on error e fail("'" # written # "' is not a type; write number, text, truth, button, " #
    "a range such as 1 to 20 by 1, or a list such as choice low, high")
]

to type_of(cell) [
  new written <- inherited(cell, "type")
  if written = none then UNTYPED else try parse_type(text(plain(written))) on error e UNTYPED
]
