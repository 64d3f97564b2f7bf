... The words of waves. Each has its effect on the selected stack, written "before -- after", and a
... line of help for the page. Stored programs use them, so none is ever removed or changed.

WORDS <- {}

to define(word, effect, help, run) WORDS[word] <- {effect: effect, help: help, run: run}

to take_kind(wave, wanted, phrase) [
  new value <- take_value(wave)
  if kind(value) != wanted then fail("it needs " # phrase # ", not " # described(value))
  value
]

to take_truth(wave) take_kind(wave, "truth", "true or false")
to take_text(wave) take_kind(wave, "text", "a text")

to take_count(wave) [
  new amount <- take_kind(wave, "number", "a count")
  if amount < 0 or amount != floor(amount) then fail("it needs a whole count, not " # amount)
  amount
]

to checked_place(item)
  if is_place(item) then item else fail("it needs a cell, such as @price, not " # described(item))
to take_place(wave) checked_place(take_item(wave))

... The top items, deepest first.
to take_items(wave, amount) [
  new items <- []
  for n in 1 to amount do push(items, take_item(wave))
  reverse(items)
]

... The items of a quotation: for a grid, its occupied cells.
to items_of(list) [
  if kind(list) = "vector" then
    return map(list, ':item. if is_a(LITERAL, item) then item.value else item')
  new grid <- frame_for(list).grid
  if width_of(grid) = 0 or height_of(grid) = 0 then return []
  filter(cells_between(cell_at(grid, 1, 1), last_cell(grid)), is_occupied)
]

... A list as a formula's value, with no cell left in it.
to values_listed(list)
  map(map(items_of(list), plain),
    ':value. if kind(value) = "vector" then values_listed(value) else value')

to take_list(wave) items_of(take_value(wave))

... Stacks

to shuffler(word, effect, help, amount, order) define(word, effect, help, ':wave.
  new items <- take_items(wave, amount)
  for position in order do give(wave, items[position])')

shuffler("dup", "a -- a a", "Copies the top", 1, [1, 1])
shuffler("pop", "a --", "Drops the top", 1, [])
shuffler("swap", "a b -- b a", "Exchanges the top two", 2, [2, 1])
shuffler("over", "a b -- a b a", "Copies the second", 2, [1, 2, 1])
shuffler("rot", "a b c -- b c a", "Brings up the third", 3, [2, 3, 1])

for stack in ["A", "B", "Y"] do [
  define(stack, "--", "Selects stack " # stack, ':wave. wave.selected <- stack')
  define(">" # stack, "a --", "Moves the top to stack " # stack,
    ':wave. push_on(wave, stack, take_item(wave))')
]

... Values

to unary(word, help, f) define(word, "a -- b", help, ':wave. give(wave, f(take_value(wave)))')

to binary(word, help, f) define(word, "a b -- c", help, ':wave.
  new right <- take_value(wave)
  give(wave, f(take_value(wave), right))')

binary("+", "Adds", ':a, :b. a + b')
binary("-", "Subtracts", ':a, :b. a - b')
binary("*", "Multiplies", ':a, :b. a * b')
binary("/", "Divides", ':a, :b. a / b')
binary("mod", "The remainder", ':a, :b. a mod b')
binary("^", "Raises to a power", ':a, :b. a ^ b')
binary("min", "The lesser", min)
binary("max", "The greater", max)
binary("=", "Whether they are equal", ':a, :b. a = b')
binary("!=", "Whether they differ", ':a, :b. a != b')
binary("<", "Whether a is less", ':a, :b. a < b')
binary("<=", "Whether a is no more", ':a, :b. a <= b')
binary(">", "Whether a is more", ':a, :b. a > b')
binary(">=", "Whether a is no less", ':a, :b. a >= b')
binary("and", "Whether both are true", ':a, :b. a and b')
binary("or", "Whether either is true", ':a, :b. a or b')
binary("#", "Joins two texts or two lists", ':a, :b. a # b')
unary("not", "The opposite truth", ':a. not a')
unary("negate", "Changes the sign", ':a. -a')
unary("abs", "Drops the sign", abs)
unary("sqrt", "The square root", sqrt)
unary("floor", "Rounds down", floor)
unary("ceil", "Rounds up", ceil)
unary("round", "Rounds to a whole number", round)
unary("get", "A cell's value as it is now", ':a. a')
unary("size", "How many items a list or grid has", ':list. length(items_of(list))')

define("list", "a… n -- list", "Gathers the top n items", ':wave.
  new items <- take_items(wave, take_count(wave))
  give(wave, map(items, ':item. if kind(item) = "text" then literal(item) else item'))')
define("anchor", "-- cell", "The cell whose formula or event this is",
  ':wave. give(wave, wave.anchor)')
define("at", "path -- cell", "Follows a path from the anchor", ':wave.
  give(wave, follow(wave.anchor, take_text(wave)))')
define("cells", "first last -- list", "The cells of a range", ':wave.
  new last <- take_place(wave)
  give(wave, cells_between(take_place(wave), last))')
