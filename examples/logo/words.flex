... LOGO's values, its table of procedures, and the primitives for words, lists and numbers.
... A word is a text or a number, a list a vector that never changes, and an array a record.

to is_list(x) kind(x) = "vector"
to is_array(x) kind(x) = "record"
to is_word(x) not is_list(x) and not is_array(x)
to truth(is_true) if is_true then "true" else "false"

... Fractions get 15 digits, so that 0.1 + 0.2 is 0.3.
to shown(x) [
  if is_list(x) then "[" # printed(x) # "]"
  else if is_array(x) then "{" # printed(x.items) # "}"
  else if kind(x) = "text" or x = floor(x) then text(x)
  else text(round(x, 14 - floor(ln(abs(x)) / ln(10))))
]
to printed(x) if is_list(x) then glue(map(x, shown), " ") else shown(x)

... FLEX also reads 1_000 and infinity as numbers, which to LOGO are only words.
to as_number(x) [
  if kind(x) = "number" then return x
  new n <- if is_word(x) then number(x)
  if n != none and abs(n) != infinity and not "_" in x then n
]

to alike(a, b) [
  if is_word(a) and is_word(b) then [
    new n <- as_number(a)
    if n != none then n = as_number(b) else a = b or lower(a) = lower(text(b))
  ] else if is_list(a) and is_list(b) and length(a) = length(b) then [
    for x in a, y in b do if not alike(x, y) then return false
    true
  ] else is_array(a) and a = b
]

... ---- Primitives, and the sorts of input that they take

procedures <- {}
primitive <- none             ... The name by which the latest was called.

to dislike(x, who: primitive)
  fail(who # " doesn't like " # (if x = "" then "||" else shown(x)) # " as input")

truths <- {"true": true, "false": false}

... Each gives the input in the form that a primitive wants, or none if it will not do.
sorts <- {
  any: ':x. x',
  number: as_number,
  integer: ':x. new n <- as_number(x); if n != none and n = floor(n) then n',
  truth: ':x. if kind(x) = "text" then truths[if x in truths then x else lower(x)]',
  word: ':x. if is_word(x) then shown(x)',
  name: ':x. if is_word(x) then lower(shown(x))',
  list: ':x. if is_list(x) then x',
  array: ':x. if is_array(x) then x',
  sequence: ':x. if is_list(x) then x else if is_word(x) then shown(x)',
  filled: ':x. if is_array(x) or x = [] or x = "" then none else sorts.sequence(x)',
}

to checked(x, sort, who: primitive) [
  new value <- sorts[sort](x)
  if value = none then dislike(x, who) else value
]

... `inputs` names a sort for each input. A call in parentheses may also give those that end in ?.
... If they end in *, it may give any number, and `action` gets them as one vector.
to operation(names, inputs, action) [
  new wanted <- filter(split(inputs, " "), ':sort. sort != ""')
  new is_open <- "*" in wanted
  if is_open then pop(wanted)
  new usual <- length(filter(wanted, ':sort. not "?" in sort'))
  wanted <- map(wanted, ':sort. split(sort, "?")[1]')

  to call(name, given) [
    primitive <- name
    for i in 1 to length(given) do given[i] <- checked(given[i], wanted[min(i, length(wanted))])
    if is_open then return action(given)
    while length(given) < length(wanted) do push(given, none)
    if length(given) = 0 then action()
    else if length(given) = 1 then action(given[1])
    else if length(given) = 2 then action(given[1], given[2])
    else action(given[1], given[2], given[3])
  ]
  new least <- if is_open then 0 else usual, most <- if is_open then infinity else length(wanted)
  for name in split(names, " ") do
    procedures[name] <- {usual: usual, least: least, most: most, call: call}
]

... Likewise, but whatever `action` gives, the primitive outputs nothing.
to command(names, inputs, action) [
  operation(names, inputs, action)
  for name in split(names, " ") do [
    new call <- procedures[name].call
    procedures[name].call <- ':called, :given. call(called, given); none'
  ]
]

... NAMEp is also NAME?, and outputs the word true or false.
to predicate(name, inputs, test) [
  operation(name # "p", inputs, test)
  new procedure <- procedures[name # "p"], call <- procedure.call
  procedure.call <- ':called, :given. truth(call(called, given))'
  procedures[name # "?"] <- procedure
]

... ---- Words and lists

to members(s) if is_list(s) then s else split(s, "")
to rebuilt(like, parts) if is_list(like) then parts else glue(map(parts, checked(?, "word")), "")
to joined(a, b) if is_list(b) then [a,] # b else checked(a, "word") # b

to sentence(parts) [
  new whole <- []
  for part in parts do for x in (if is_list(part) then part else [part,]) do push(whole, x)
  whole
]

to index_in(s, wanted) [
  for x in s, i in 1 to length(s) do if alike(x, wanted) then return i
  none
]

to slot(i, count, origin) if origin <= i < origin + count then i - origin + 1 else dislike(i)
to item(i, s) [
  if is_array(s) then return s.items[slot(i, length(s.items), s.origin)]
  s <- checked(s, "sequence")
  s[slot(i, length(s), 1)]
]

to array_of(items, origin) {items: items, origin: if origin = none then 1 else origin}

operation("word", "word word *", glue(?, ""))
operation("list", "any any *", ':parts. parts')
operation("sentence se", "any any *", sentence)
operation("fput combine", "any sequence", joined)
operation("lput", "any sequence", ':x, :s. s # (if is_list(s) then [x,] else checked(x, "word"))')
operation("first", "filled", ':s. s[1]')
operation("last", "filled", ':s. s[length(s)]')
operation("butfirst bf", "filled", slice(?, 2))
operation("butlast bl", "filled", ':s. slice(s, 1, length(s) - 1)')
operation("firsts", "list", map(?, ':s. checked(s, "filled")[1]'))
operation("butfirsts bfs", "list", map(?, ':s. slice(checked(s, "filled"), 2)'))
operation("item", "integer any", item)
operation("count", "any", ':s. length(if is_array(s) then s.items else checked(s, "sequence"))')
operation("reverse", "sequence", reverse)
operation("pick", "filled", ':s. pick(members(s))')
operation("member", "any sequence",
          ':x, :s. new i <- index_in(s, x); slice(s, if i = none then length(s) + 1 else i)')
operation("remove", "any sequence",
          ':x, :s. rebuilt(s, filter(members(s), ':y. not alike(x, y)'))')
operation("remdup", "sequence", ':s.
  new kept <- []
  for x in reverse(s) do if index_in(kept, x) = none then push(kept, x)
  rebuilt(s, reverse(kept))')
operation("quoted", "any", ':x. if is_word(x) then "\"" # shown(x) else x')
operation("uppercase", "word", upper)
operation("lowercase", "word", lower)
operation("char", "integer", character)
operation("ascii", "word", ':w. if length(w) = 1 then code(w) else dislike(w)')

operation("array", "integer integer?",
          ':n, :origin. if n < 0 then dislike(n) else array_of(vector(n, []), origin)')
operation("listtoarray", "list integer?", ':s, :origin. array_of(slice(s, 1), origin)')
operation("arraytolist", "array", ':a. slice(a.items, 1)')

to array_in(sizes, origin) [
  new size <- checked(sizes[1], "integer"), rest <- slice(sizes, 2)
  array_of(map(1 to size, ':i. if rest = [] then [] else array_in(rest, origin)'), origin)
]
to item_in(indices, a) fold(indices, a, ':inner, :i. item(checked(i, "integer"), inner)')
to set_item(i, a, x) a.items[slot(i, length(a.items), a.origin)] <- x

command("setitem", "integer array any", set_item)
operation("mdarray", "filled integer?", array_in)
operation("mditem", "list array", item_in)
command("mdsetitem", "filled array any", ':indices, :a, :x.
  new row <- item_in(slice(indices, 1, length(indices) - 1), a)
  set_item(checked(indices[length(indices)], "integer"), checked(row, "array"), x)')

symbols_made <- 0
operation("gensym", "", 'symbols_made <- symbols_made + 1; "g" # symbols_made')

predicate("word", "any", is_word)
predicate("list", "any", is_list)
predicate("array", "any", is_array)
predicate("number", "any", ':x. as_number(x) != none')
predicate("empty", "any", ':x. x = [] or x = ""')
predicate("equal", "any any", alike)
predicate("notequal", "any any", ':a, :b. not alike(a, b)')
predicate("before", "name name", ':a, :b. a < b')
predicate("substring", "name name", ':a, :b. a in b')
predicate("member", "any any",
          ':x, :s. index_in(if is_array(s) then s.items else checked(s, "sequence"), x) != none')

... ---- Property lists

properties <- {}

to properties_of(name) [
  if not name in properties then properties[name] <- {}
  properties[name]
]

command("pprop", "name name any", ':name, :key, :x. properties_of(name)[key] <- x')
command("remprop", "name name", ':name, :key. remove(properties_of(name), key)')
operation("gprop", "name name",
          ':name, :key. if key in properties_of(name) then properties[name][key] else []')
operation("plist", "name",
          ':name. sentence(map(keys(properties_of(name)), ':key. [key, properties[name][key]]'))')

... ---- Numbers. Angles are in degrees.

to whole_part(n) if n < 0 then ceil(n) else floor(n)
to divisor(n) if n = 0 then dislike(n) else n
to positive(n) if n > 0 then n else dislike(n)

... Exact where the answer is 0, a half or 1.
to sine(degrees) [
  new value <- sin(degrees mod 360 * pi / 180)
  if degrees mod 30 = 0 and degrees mod 180 != 60 and degrees mod 180 != 120 then round(value, 1)
  else value
]
to cosine(degrees) sine(degrees + 90)

to angle_of(x, y) [
  if x = 0 then return if y = 0 then 0 else 90 * y / abs(y)
  new degrees <- atan(y / x) * 180 / pi
  if x > 0 then degrees else if y < 0 then degrees - 180 else degrees + 180
]

... `keeps` is given two bits. Halving ends in 0 or -1: no bits set, or all of them.
to bitwise(keeps, a, b) [
  new bit <- if keeps(a mod 2 = 1, b mod 2 = 1) then 1 else 0
  if -1 <= a <= 0 and -1 <= b <= 0 then -bit
  else bit + 2 * bitwise(keeps, floor(a / 2), floor(b / 2))
]

operation("sum", "number number *", sum)
operation("product", "number number *", fold(?, 1, ':a, :b. a * b'))
operation("difference", "number number", ':a, :b. a - b')
operation("quotient", "number number", ':a, :b. a / divisor(b)')
operation("remainder", "number number",
          ':a, :b. a mod (abs(divisor(b)) * (if a < 0 then -1 else 1))')
operation("modulo", "number number", ':a, :b. a mod divisor(b)')
operation("power", "number number", ':a, :b. a ^ b')
operation("minus", "number", ':n. -n')
operation("abs", "number", abs)
operation("int", "number", whole_part)
operation("round", "number", round)
operation("sqrt", "number", ':n. if n < 0 then dislike(n) else sqrt(n)')
operation("exp", "number", exp)
operation("ln", "number", ':n. ln(positive(n))')
operation("log10", "number", ':n. round(ln(positive(n)) / ln(10), 14)')
operation("pi", "", 'pi')
operation("sin", "number", sine)
operation("cos", "number", cosine)
operation("tan", "number", ':n. if cosine(n) = 0 then dislike(n) else sine(n) / cosine(n)')
operation("arctan", "number number?",
          ':x, :y. if y = none then angle_of(1, x) else angle_of(x, y)')
operation("radsin", "number", sin)
operation("radcos", "number", cos)
operation("radarctan", "number", atan)
operation("random", "integer integer?",
          ':n, :last. if last = none then dice(0, positive(n) - 1) else dice(n, last)')
operation("iseq", "integer integer", ':a, :b. a to b by (if b < a then -1 else 1)')
operation("rseq", "number number integer",
          ':a, :b, :n. map(0 to n - 1, ':i. a + (b - a) * i / max(n - 1, 1)')')
operation("bitand", "integer integer *", fold(?, -1, bitwise(':a, :b. a and b', ?, ?)))
operation("bitor", "integer integer *", fold(?, 0, bitwise(':a, :b. a or b', ?, ?)))
operation("bitxor", "integer integer *", fold(?, 0, bitwise(':a, :b. a != b', ?, ?)))
operation("bitnot", "integer", ':n. -1 - n')
operation("ashift lshift", "integer integer", ':n, :bits. floor(n * 2 ^ bits)')
operation("form", "number integer integer", ':n, :width, :digits.
  glue(vector(max(0, width - length(fixed(n, digits))), " "), "") # fixed(n, digits)')

predicate("less", "number number", ':a, :b. a < b')
predicate("greater", "number number", ':a, :b. a > b')
predicate("lessequal", "number number", ':a, :b. a <= b')
predicate("greaterequal", "number number", ':a, :b. a >= b')
predicate("zero", "number", ':n. n = 0')
