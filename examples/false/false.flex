... FALSE, Wouter van Oortmerssen's stack language of 1993.
... A grammar turns each symbol into a procedure, and a [function] is a vector of those steps.
...
...   flexm run false.flex --set 'program=[$1>[$1-f;!*]?]f: 10f;!.'
...   echo hello | flexm run false.flex --set 'program=[^$1_=~][,]#'
param program <-
  "{ Sierpinski's gasket. The bits of r are the odd numbers in row y of Pascal's triangle. }\n" #
  "1r: 0y: [16y;>][\n" #
  "  15y;-[$][\" \"1-]#%\n" #
  "  r;[$][$1&$[\"*\"]?0=[\" \"]?2/$[\" \"]?]#% 10,\n" #
  "  r;$2*| r;$2*&~ &r: y;1+y:\n" #
  "]#\n"

... ---- The stack holds 32-bit numbers, functions (vectors) and variables (their letters).

stack <- []
variables <- {}

to spelt(x) [
  if kind(x) = "number" then "the number " # x
  else if kind(x) = "text" then "the variable " # x
  else "a function"
]

to give(x) push(stack, x)
to give_truth(is_true) give(if is_true then -1 else 0)

to anything() if length(stack) = 0 then fail("the stack is empty") else pop(stack)
to expect(wanted, description) [
  new x <- anything()
  if kind(x) = wanted then x else fail("it needs " # description # ", but got " # spelt(x))
]
to integer() expect("number", "a number")
to function() expect("vector", "a function")
to variable() expect("text", "a variable")

... ---- Arithmetic

half_word <- 2 ^ 16
sign_bit <- 2 ^ 31

to wrapped(n) if -sign_bit <= n < sign_bit then n else (n + sign_bit) mod (2 * sign_bit) - sign_bit

... In two halves, since a number is exact only to 53 bits.
to times(a, b) a * (b mod half_word) + wrapped(a * floor(b / half_word)) * half_word

to quotient(a, b) if a / b < 0 then ceil(a / b) else floor(a / b)

... Halving ends in 0 or -1: no bits set, or all of them.
to bits_in_both(a, b) [
  if a = 0 or b = -1 then a
  else if b = 0 or a = -1 then b
  else 2 * bits_in_both(floor(a / 2), floor(b / 2)) + (a mod 2) * (b mod 2)
]

to binary(operation) [
  to operate() [
    new b <- integer(), a <- integer()
    give(wrapped(operation(a, b)))
  ]
  operate
]

... ---- Input and output. Show writes whole lines, so the last one waits for its end.

unfinished <- ""
unread <- []

to write(characters) [
  new lines <- split(characters, "\n")
  for i in 1 to length(lines) - 1 do [
    Show <- unfinished # lines[i]
    unfinished <- ""
  ]
  unfinished <- unfinished # pop(lines)
]

to finish_output() if unfinished != "" then write("\n")

to read() [
  if unread = [] then [
    new typed <- demand_text()
    if typed = none then return -1
    unread <- split(typed # "\n", "")
  ]
  code(remove(unread, 1))
]

... ---- The operators

running <- none

to run(steps) for step in steps do [
  running <- step
  step.action()
]

to copy_from(depth) [
  if length(stack) = 0 then fail("the stack is empty")
  if not 0 <= depth < length(stack) then
    fail("it asks for item " # depth # ", but the stack's go from 0 to " # length(stack) - 1)
  give(stack[length(stack) - depth])
]

to swap() [
  new b <- anything(), a <- anything()
  give(b); give(a)
]

to rotate() [
  new c <- anything(), b <- anything(), a <- anything()
  give(b); give(c); give(a)
]

to store() [
  new name <- variable()
  variables[name] <- anything()
]

to fetch() [
  new value <- variables[variable()]
  give(if value = none then 0 else value)
]

to run_if() [
  new body <- function()
  if integer() != 0 then run(body)
]

to run_while() [
  new loop <- running, body <- function(), test <- function()
  while true do [
    run(test)
    running <- loop
    if integer() = 0 then break
    run(body)
  ]
]

to write_character() [
  new n <- integer()
  write(try character(if n < 0 then n mod 256 else n) on error e fail("no character is " # n))
]

operators <- {
  "+": binary(':a, :b. a + b'),
  "-": binary(':a, :b. a - b'),
  "*": binary(times),
  "/": binary(quotient),
  "&": binary(bits_in_both),
  "|": binary(':a, :b. a + b - bits_in_both(a, b)'),
  ">": binary(':a, :b. if a > b then -1 else 0'),
  "=": 'give_truth(anything() = anything())',
  "_": 'give(wrapped(-integer()))',
  "~": 'give(-1 - integer())',
  "$": 'copy_from(0)',
  "%": anything,
  "\\": swap,
  "@": rotate,
  "ø": 'copy_from(integer())',
  ":": store,
  ";": fetch,
  "!": 'run(function())',
  "?": run_if,
  "#": run_while,
  ".": 'write(text(integer()))',
  ",": write_character,
  "^": 'give(read())',
  "ß": 'none',                ... Each line is flushed when it ends.
  "`": 'fail("68000 machine code cannot run here")',
}
operators["O"] <- operators["ø"]
operators["B"] <- operators["ß"]

... ---- The grammar

to refuse(at, trouble) [
  new lines <- split(slice(program, 1, at), "\n")
  finish_output()
  fail("FALSE line " # length(lines) # ", column " # length(pop(lines)) # ", at " # program[at] #
       ": " # trouble)
]

... With a return, a form feed, a no-break space and a byte-order mark.
space <- one_of(" \t\n" # glue(map([13, 12, 160, 65279], character), ""))
name <- one_of("abcdefghijklmnopqrstuvwxyz")
symbol <- one_of(glue(keys(operators), ""))
in_comment <- none_of("}")
in_string <- none_of("\"")
in_function <- none_of("]")

comment <- < here:at "{" *( in_comment ) ( "}" | [refuse(at, "this comment has no end")] ) >
gap <- < *( space | comment ) >

literal <- <
  digit:n [n <- number(n)] *( digit:d [n <- wrapped(10 * n + number(d))] ) [n]
  | name
  | here:at "'" ( char:c [code(c)] | [refuse(at, "a character must follow")] )
  | here:at "[" steps:body ( "]" [body] | [refuse(at, "this function has no ]")] ) >

action <- <
  literal:x [ 'give(x)' ]
  | symbol:s [operators[s]]
  | here:at "\"" *( in_string ):s
    ( "\"" [ 'write(glue(s, ""))' ] | [refuse(at, "this string has no closing quote")] )
  | here:at in_function [refuse(at, "there is no such operator")] >

steps <- < gap *( here:at action:a gap [{at: at, action: a}] ) >
whole <- < steps:all ( here:at "]" [refuse(at, "no function is open")] | [all] ) >

compiled <- parse(whole, program)
try run(compiled) on error trouble refuse(running.at, trouble)
finish_output()
