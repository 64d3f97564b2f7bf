... LOGO's primitives that run lists: conditions, loops, catch and throw, and templates.
import "evaluator.flex"

... ---- Control

to repeat(times, instructions) [
  new tokens <- compiled(instructions), outer <- variables[repeat_count]
  ... Not `binding`: what the instructions make local must outlast the loop.
  if calls != [] then bind(repeat_count, outer)
  for turn in 1 to times do [
    variables[repeat_count] <- turn
    perform(tokens)
  ]
  variables[repeat_count] <- outer
]

to repcount() if variables[repeat_count] = none then -1 else variables[repeat_count]

to count_through(control, instructions) [
  new code <- {tokens: tokens_of(slice(control, 2)), at: 1}, tokens <- compiled(instructions)
  to limit() [
    new x <- input(code, "for")
    checked(if is_list(x) then run(x) else x, "number", "for")
  ]
  new first <- limit(), last <- limit()
  new step <- if next(code).sort != "end" then limit() else if last < first then -1 else 1
  if step = 0 then dislike(step, "for")
  new name <- parameter(control[1])
  binding name as first do for n in first to last by step do [
    variables[name] <- n
    perform(tokens)
  ]
]

to loop_while(wanted, condition, instructions) [
  new who <- primitive, test <- compiled(condition), tokens <- compiled(instructions)
  while checked(outcome_of(test), "truth", who) = wanted do perform(tokens)
]

to choose(clauses, applies) [
  for clause in clauses do [
    clause <- checked(checked(clause, "filled"), "list")
    if alike(clause[1], "else") or applies(clause[1]) then return run(slice(clause, 2))
  ]
  none
]

to tested()
  if variables[test_result] = none then fail(primitive # " without test")
  else variables[test_result]

thrown <- none
caught_error <- []

to throw(tag, value) [
  if tag = "error" then fail(if value = none then "throw \"error" else printed(value))
  if not tag in variables[open_tags] then fail("can't find a catch for " # tag)
  thrown <- {tag: tag, value: value}
  fail("thrown")
]

to catch(tag, instructions) [
  new depth <- length(calls), outer <- variables[open_tags]
  bind(open_tags, outer # [tag,])
  new mark <- length(trail)
  new value <- try run(instructions) on error trouble [
    if tag != (if thrown = none then "error" else thrown.tag) then fail(trouble)
    if thrown = none then caught_error <- [1, split(trouble, " "), [], []]
    unbind_to(mark)
    calls <- slice(calls, 1, depth)
    new carried <- if thrown != none then thrown.value
    thrown <- none
    carried
  ]
  variables[open_tags] <- outer
  value
]

operation("run", "any", run)
operation("runresult", "any", ':x. new value <- run(x); if value = none then [] else [value,]')
operation("if", "any any any?",
          ':c, :yes, :no. if holds(c) then run(yes) else if no != none then run(no)')
operation("ifelse", "any any any", ':c, :yes, :no. run(if holds(c) then yes else no)')
operation("iftrue ift", "any", ':x. if tested() then run(x)')
operation("iffalse iff", "any", ':x. if not tested() then run(x)')
command("test", "any", ':c. bind(test_result, holds(c))')
operation("case", "any list", ':x, :clauses.
  choose(clauses, ':choices. index_in(checked(choices, "list"), x) != none')')
operation("cond", "list", choose(?, holds))
command("repeat", "number any", repeat)
command("forever", "any", repeat(infinity, ?))
operation("repcount", "", repcount)
command("for", "list any", ':control, :x. count_through(checked(control, "filled"), x)')
command("while", "any any", loop_while(true, ?, ?))
command("until", "any any", loop_while(false, ?, ?))
command("do.while", "any any", ':x, :c. discard(run(x)); loop_while(true, c, x)')
command("do.until", "any any", ':x, :c. discard(run(x)); loop_while(false, c, x)')
operation("catch", "name any", catch)
command("throw", "name any?", throw)
operation("error", "", 'new latest <- caught_error; caught_error <- []; latest')
command("bye", "", 'throw("toplevel", none)')
command("ignore", "any", ':x. none')

to any_is(wanted, conditions) [
  for c in conditions do if holds(c) = wanted then return true
  false
]

operation("true", "", 'truth(true)')
operation("false", "", 'truth(false)')
operation("not", "any", ':c. truth(not holds(c))')
operation("and", "any any *", ':all. truth(not any_is(false, all))')
operation("or", "any any *", ':all. truth(any_is(true, all))')

... ---- Templates: a procedure's name, a list with ? in it, or [[names] instructions].

to template_input(i) [
  new inputs <- variables[template_inputs]
  if inputs = none or not 1 <= i <= length(inputs) then fail("no template has an input for this ?")
  inputs[i]
]

to apply(template, inputs) [
  if is_word(template) then return invoke(lower(shown(template)), slice(inputs, 1))
  if checked(template, "list") = [] or not is_list(template[1]) then [
    binding template_inputs as inputs do run(template)
  ] else [
    if length(template[1]) != length(inputs) then
      fail("this template needs " # length(template[1]) # " inputs")
    new names <- map(template[1], parameter), body <- slice(template, 2), mark <- length(trail)
    if body != [] and is_list(body[1]) then
      return enter(names, tokens_of(sentence(body)), "a template", inputs)
    bind_inputs(names, inputs)
    new value <- run(body)
    unbind_to(mark)
    value
  ]
]

to result_of(template, inputs, who) [
  new value <- apply(template, inputs)
  if value = none then fail(shown(template) # " didn't output to " # who) else value
]

... Calls `visit` with the first member of each sequence, then the second, and so on.
to side_by_side(sequences, visit) [
  if sequences = [] then fail("not enough inputs to " # primitive)
  sequences <- map(sequences, checked(?, "sequence"))
  for s in sequences do if length(s) != length(sequences[1]) then dislike(s)
  new results <- []
  for i in 1 to length(sequences[1]) do
    binding template_position as i do push(results, visit(map(sequences, ':s. s[i]')))
  results
]

to mapped(given) side_by_side(slice(given, 2), result_of(given[1], ?, primitive))

to passes(template, x, who) checked(result_of(template, [x,], who), "truth", who)

... `ending` is a number of turns, or a template that says when to end.
to cascade(ending, template, value) [
  for turn in 1 to (if as_number(ending) = none then infinity else as_number(ending)) do [
    if as_number(ending) = none and passes(ending, value, "cascade") then break
    binding template_position as turn do value <- result_of(template, [value,], "cascade")
  ]
  value
]

operation("?", "integer?", ':i. template_input(if i = none then 1 else i)')
operation("#", "", 'new i <- variables[template_position]; if i = none then repcount() else i')
operation("apply", "any list", apply)
operation("invoke", "any any *", ':given. apply(checked(given, "filled")[1], slice(given, 2))')
operation("map", "any any *", ':given. new results <- mapped(given); rebuilt(given[2], results)')
operation("map.se", "any any *", ':given. sentence(mapped(given))')
command("foreach", "any any *", ':given.
  new template <- pop(checked(given, "filled"))
  side_by_side(given, ':inputs. discard(apply(template, inputs))')')
operation("cascade", "any any any", cascade)
operation("filter", "any sequence", ':template, :s.
  new kept <- side_by_side([s,], ':x. if passes(template, x[1], "filter") then x else []')
  rebuilt(s, sentence(kept))')
operation("find", "any sequence", ':template, :s.
  for x in s do if passes(template, x, "find") then return x
  []')
operation("reduce", "any filled", ':template, :s.
  new items <- reverse(members(s))
  fold(slice(items, 2), items[1], ':rest, :x. result_of(template, [x, rest], "reduce")')')
