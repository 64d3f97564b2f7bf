... LOGO's variables, expressions and procedures.
import "words.flex"
import "reader.flex"

... ---- Variables. Scope is dynamic: a local one hides another, which the trail keeps until later.

variables <- {}
trail <- []

to value_of(name)
  if variables[name] = none then fail(name # " has no value") else variables[name]

to bind(name, value) [
  push(trail, [name, variables[name]])
  variables[name] <- value
]

to unbind_to(mark) while length(trail) > mark do [
  new hidden <- pop(trail)
  variables[hidden[1]] <- hidden[2]
]

... The interpreter's own dynamic variables have names that no word can spell.
repeat_count <- 1
test_result <- 2
template_inputs <- 3
template_position <- 4
open_tags <- 5
variables[open_tags] <- []

syntax < "binding" expr:name "as" expr:value "do" body:b [
  new mark <- length(trail)
  bind(name, value)
  new outcome <- b
  unbind_to(mark)
  outcome
] >

... ---- Expressions. Each takes its tokens from the front of `code`, and gives a value or none.

infixes <- {
  "=": [1, "equalp"], "<>": [1, "notequalp"],
  "<": [1, "lessp"], ">": [1, "greaterp"], "<=": [1, "lessequalp"], ">=": [1, "greaterequalp"],
  "+": [2, "sum"], "-": [2, "difference"], "*": [3, "product"], "/": [3, "quotient"],
}
tightest <- 4
primitives <- {}

to next(code) code.tokens[code.at]
to advance(code) [
  code.at <- code.at + 1
  code.tokens[code.at - 1]
]

to expression(code, looser: 0) [
  new value <- operand(code)
  while value != none and next(code).sort = "infix" and infixes[next(code).value][1] > looser do [
    new sign <- advance(code).value
    new other <- input(code, sign, infixes[sign][1])
    value <- primitives[infixes[sign][2]].call(sign, [value, other])
  ]
  value
]

to input(code, taker, looser: 0) [
  new start <- next(code)
  if start.sort = "end" or start.sort = ")" then fail("not enough inputs to " # taker)
  new value <- expression(code, looser)
  if value != none then return value
  new giver <- if start.sort = "name" then start.value else "an instruction"
  fail(giver # " didn't output to " # taker)
]

to operand(code) [
  new t <- advance(code)
  if t.sort = "value" then t.value
  else if t.sort = "variable" then value_of(t.value)
  else if t.sort = "name" then call(code, t.value)
  else if t.sort = "(" then parenthesised(code)
  else if t.sort = "slot" then template_input(t.value)
  else if t.value = "-" then -checked(input(code, "-", tightest), "number", "-")
  else if t.sort = "infix" then fail("not enough inputs to " # t.value)
  else fail(if t.sort = ")" then "this ) closes nothing" else "a ( has no )")
]

to procedure_named(name)
  if name in procedures then procedures[name] else fail("I don't know how to " # name)

to call(code, name) [
  if name = "to" then return define_from(code)
  new procedure <- procedure_named(name), inputs <- []
  for i in 1 to procedure.usual do push(inputs, input(code, name))
  ... An if with a second list is an ifelse.
  if name = "if" and next(code).sort = "value" and is_list(next(code).value) then
    push(inputs, advance(code).value)
  procedure.call(name, inputs)
]

to invoke(name, inputs) [
  new procedure <- procedure_named(name)
  if length(inputs) < procedure.least then fail("not enough inputs to " # name)
  if length(inputs) > procedure.most then fail("too many inputs to " # name)
  procedure.call(name, inputs)
]

... In parentheses, a procedure that allows it takes as many inputs as there are.
to parenthesised(code) [
  new procedure <- if next(code).sort = "name" then procedures[next(code).value]
  new value
  if procedure = none or procedure.least = procedure.most or starts_infix(code, procedure) then [
    value <- expression(code)
  ] else [
    new name <- advance(code).value, inputs <- []
    while next(code).sort != ")" and next(code).sort != "end" do push(inputs, input(code, name))
    if next(code).sort = ")" then value <- invoke(name, inputs)
  ]
  if next(code).sort = ")" then advance(code)
  else fail(if next(code).sort = "end" then "a ( has no )" else "too much inside ( )")
  value
]

to starts_infix(code, procedure) procedure.usual = 0 and code.tokens[code.at + 1].sort = "infix"

... Gives what the last instruction outputs, if anything.
to run_tokens(tokens) [
  new code <- {tokens: tokens, at: 1}, value
  while next(code).sort != "end" do [
    discard(value)
    value <- expression(code)
  ]
  value
]

to discard(value) if value != none then fail("You don't say what to do with " # shown(value))

to compiled(x) tokens_of(if is_list(x) then x else read(checked(x, "word")))
to run(x) run_tokens(compiled(x))
to perform(tokens) discard(run_tokens(tokens))

to outcome_of(tokens) [
  new who <- primitive, value <- run_tokens(tokens)
  if value = none then fail("a list didn't output to " # who)
  primitive <- who
  value
]

... A condition may be given as a list to run.
to holds(x) checked(if is_list(x) then outcome_of(compiled(x)) else x, "truth")

... ---- Procedures. Each call is a coroutine, so stop and output can leave it from any depth.

calls <- []
deepest <- 250_000

to define(name, parameters, body, usual: none) [
  new needed <- length(filter(parameters, is_word))
  new has_rest <- length(filter(parameters, ':p. is_list(p) and length(p) = 1')) > 0
  procedures[name] <- {
    least: needed, most: if has_rest then infinity else length(parameters),
    usual: if usual = none then needed else usual, call: enter(parameters, body, ?, ?),
  }
]

... A parameter is a name, [name default], or [name] for all the rest.
to bind_inputs(parameters, inputs) for p in parameters, i in 1 to length(parameters) do [
  if is_word(p) then bind(p, inputs[i])
  else if length(p) = 1 then bind(p[1], slice(inputs, i))
  else bind(p[1], if i <= length(inputs) then inputs[i] else run(slice(p, 2)))
]

to enter(parameters, body, name, inputs) [
  new mark <- length(trail)
  if length(calls) = deepest then fail("procedures are nested more than " # deepest # " deep")
  push(calls, name)
  bind_inputs(parameters, inputs)
  new coroutine <- @perform(body)
  new value <- if length(calls) mod 1000 = 0 then on_new_stack(coroutine) else coroutine()
  pop(calls)
  unbind_to(mark)
  value
]

... LOGO loops by recursion, deeper than one process may go.
to on_new_stack(coroutine) [
  new outcome <- join(act [ try {value: coroutine()} on error trouble {trouble: trouble} ])
  if "trouble" in outcome then fail(outcome.trouble) else outcome.value
]

to finish_call(value)
  if calls = [] then fail(primitive # " works only inside a procedure") else leave value

to parameter(x) [
  if is_list(x) and x != [] then return [parameter(x[1]),] # slice(x, 2)
  new name <- checked(x, "name", "to")
  if slice(name, 1, 1) = ":" then slice(name, 2) else name
]

to define_from(code) [
  if next(code).sort != "name" then fail("to needs the name of a procedure")
  new name <- advance(code).value, parameters <- [], body <- []
  while next(code).sort = "variable" or next(code).sort = "value" and is_list(next(code).value) do
    push(parameters, parameter(advance(code).value))
  new usual <- if kind(next(code).value) = "number" then advance(code).value
  while next(code).sort != "name" or next(code).value != "end" do [
    if next(code).sort = "end" or next(code).sort = "name" and next(code).value = "to" then
      fail("the procedure " # name # " has no end")
    push(body, advance(code))
  ]
  advance(code)
  define(name, parameters, body # [token("end"),], usual)
]

command("output op", "any", finish_call)
command("stop", "", 'finish_call(none)')
command("define", "name filled", ':name, :lines.
  define(name, map(checked(lines[1], "list"), parameter), tokens_of(sentence(slice(lines, 2))))')
predicate("procedure", "name", ':name. name in procedures')
predicate("primitive", "name", ':name. name in primitives')
predicate("defined", "name", ':name. procedures[name] != primitives[name]')

command("make", "name any", ':name, :value. variables[name] <- value')
command("name", "any name", ':value, :name. variables[name] <- value')
command("localmake", "name any", bind)
command("local", "any *", ':names. for x in sentence(names) do bind(checked(x, "name"), none)')
command("ern", "any",
        ':names. for x in sentence([names,]) do remove(variables, checked(x, "name"))')
command("global", "any *", ':names. none')      ... Any name that is not local is global already.
operation("thing", "name", value_of)
predicate("name", "name", ':name. variables[name] != none')
command("push", "name any", ':name, :x. variables[name] <- [x,] # checked(value_of(name), "list")')
command("queue", "name any", ':name, :x. variables[name] <- checked(value_of(name), "list") # [x,]')
operation("pop dequeue", "name", ':name.
  new all <- checked(value_of(name), "filled")
  variables[name] <- slice(all, 2)
  all[1]')
