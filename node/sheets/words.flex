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

to checked_place(item) if is_place(item) then item else fail("it needs a cell, such as @price, not " # described(item))
to take_place(wave) checked_place(take_item(wave))

... The top items, deepest first.
to take_items(wave, amount) [
  new items <- []
  for n in 1 to amount do push(items, take_item(wave))
  reverse(items)
]

... The items of a quotation: for a grid, its occupied cells.
to items_of(list) [
  if kind(list) = "vector" then return map(list, ':item. if is_a(LITERAL, item) then item.value else item')
  new grid <- frame_for(list).grid
  if width_of(grid) = 0 or height_of(grid) = 0 then return []
  filter(cells_between(cell_at(grid, 1, 1), cell_at(grid, width_of(grid), height_of(grid))), is_occupied)
]

... A list as a formula's value, with no cell left in it.
to values_listed(list)
  map(map(items_of(list), plain), ':value. if kind(value) = "vector" then values_listed(value) else value')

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
  define(">" # stack, "a --", "Moves the top to stack " # stack, ':wave. push_on(wave, stack, take_item(wave))')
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
  give(wave, map(take_items(wave, take_count(wave)), ':item. if kind(item) = "text" then literal(item) else item'))')
define("anchor", "-- cell", "The cell whose formula or event this is", ':wave. give(wave, wave.anchor)')
define("at", "path -- cell", "Follows a path from the anchor", ':wave.
  give(wave, follow(wave.anchor, take_text(wave)))')
define("cells", "first last -- list", "The cells of a range", ':wave.
  new last <- take_place(wave)
  give(wave, cells_between(take_place(wave), last))')

... Combinators. Each puts words on X, so a wave can stop or go back in the middle of any.

to take_quotation(wave) [
  new quotation <- take_value(wave)
  frame_for(quotation)
  quotation
]

to take_quotations(wave, amount) reverse(map(1 to amount, ':n. take_quotation(wave)'))

to for_each(items, quotation) [
  new words <- []
  for item in items do
    for word in [literal(item), quotation, "evaluate"] do push(words, word)
  words
]

define("evaluate", "p --", "Runs a quotation", ':wave. schedule(wave, take_value(wave))')
define("dip", "a p -- a", "Runs p beneath the top", ':wave.
  new p <- take_quotation(wave)
  schedule(wave, [p, "evaluate", literal(take_item(wave))])')
define("ifte", "truth then else --", "Runs one of two quotations", ':wave.
  new branches <- take_quotations(wave, 2)
  schedule(wave, branches[if take_truth(wave) then 1 else 2])')
define("repeat", "n p --", "Runs p n times", ':wave.
  new p <- take_quotation(wave), n <- take_count(wave)
  if n > 0 then schedule(wave, [p, "evaluate", n - 1, p, "repeat"])')
define("while", "test p --", "Runs p for as long as test leaves true", ':wave.
  new q <- take_quotations(wave, 2)
  schedule(wave, [q[1], "evaluate", [q[2], "evaluate", q[1], q[2], "while"], [], "ifte"])')
define("step", "list p --", "Runs p on each item", ':wave.
  new p <- take_quotation(wave)
  schedule(wave, for_each(take_list(wave), p))')
define("map", "list p -- list", "Gathers what p makes of each item", ':wave.
  new p <- take_quotation(wave), items <- take_list(wave)
  schedule(wave, for_each(items, p) # [length(items), "list"])')
define("fold", "list p -- a", "Puts p between each pair of items", ':wave.
  new p <- take_quotation(wave), items <- take_list(wave)
  if length(items) = 0 then fail("it needs at least one item")
  give(wave, remove(items, 1))
  schedule(wave, for_each(items, p))')
define("primrec", "n start p -- a", "Runs start, and then p with each of 1 to n", ':wave.
  new q <- take_quotations(wave, 2), n <- take_count(wave)
  schedule(wave, if n = 0 then q[1] else [n, n - 1, q[1], q[2], "primrec", q[2], "evaluate"])')
define("linrec", "a test end before after -- b",
  "If test holds of a copy of a, runs end; otherwise before, all this again, and after", ':wave.
  new q <- take_quotations(wave, 4)
  new again <- [q[3], "evaluate"] # q # ["linrec", q[4], "evaluate"]
  schedule(wave, ["dup", q[1], "evaluate", q[2], again, "ifte"])')
define("route", "paths --", "Sets the way from each cell of a program to the next", ':wave.
  wave.route <- take_text(wave)
  map(split(wave.route, ","), parse_path)')
define("break", "--", "Stops here in the wave view", ':wave. wave.is_at_break <- true')
define("end", "--", "Ends the wave", ':wave. wave.X <- none')

... Editing

to editing(word, effect, help, edit) [
  to run(wave) as_one_write('edit(wave)')
  define(word, effect, help, run)
]

... For a word that takes a value and then a cell.
to editing_cell(word, effect, help, edit) editing(word, effect, help, ':wave.
  new place <- take_place(wave)
  edit(take_value(wave), place)')

to editing_range(word, effect, help, edit) editing(word, effect, help, ':wave.
  new last <- take_place(wave)
  edit(take_place(wave), last, wave)')

editing_cell("put", "a cell --", "Stores a value, or a copy of a grid", ':a, :cell. put_value(cell, a)')
editing_cell("enter", "text cell --", "Types into a cell", ':typed, :cell. enter_text(cell, text(typed))')
editing_cell("paste", "clip cell --", "Lays down what was copied", paste_cells)
editing_cell("paste_texts", "rows cell --", "Lays down rows of another program's texts", paste_texts)
editing_range("clear", "first last --", "Empties a range", ':first, :last, :wave. clear_cells(first, last)')
editing_range("cut", "first last -- clip", "Copies a range and empties it", ':first, :last, :wave.
  give(wave, copy_cells(first, last))
  clear_cells(first, last)')
define("copy", "first last -- clip", "Copies a range, with its attributes", ':wave.
  new last <- take_place(wave)
  give(wave, copy_cells(take_place(wave), last))')
editing("grid", "columns rows cell --", "Puts a new grid in a cell", ':wave.
  new place <- take_place(wave), height <- take_count(wave)
  put_new_grid(place, take_count(wave), height)')
editing("restore", "document --", "Replaces the whole sheet", ':wave. restore_sheet(take_value(wave))')

for noun in ["row", "column"] do [
  new axis <- noun # "s"
  editing("insert_" # axis, "n cell --", "Inserts n " # axis # " before the cell's", ':wave.
    new place <- take_place(wave)
    if place.grid = none then fail("the root lies in no grid")
    insert_lines(place.grid[axis], max(place[noun].index, 1), take_count(wave))')
  editing_range("delete_" # axis, "first last --", "Deletes the " # axis # " of a range", ':first, :last, :wave.
    new span <- span_between(first, last)
    delete_lines(span.grid[axis], span[axis])')
]

... Triads take one part from each stack.

editing("bind", "A: cell, Y: name, B: a --", "Gives a cell an attribute", ':wave.
  bind_attribute(checked_place(pop_from(wave, "A")), plain(pop_from(wave, "Y")), pop_from(wave, "B"))')
editing("unbind", "A: cell, Y: name --", "Takes an attribute away", ':wave.
  bind_attribute(checked_place(pop_from(wave, "A")), plain(pop_from(wave, "Y")), none)')
define("attribute", "A: cell, Y: name -- B: a", "Finds an attribute, its own or inherited", ':wave.
  new cell <- checked_place(pop_from(wave, "A"))
  push_on(wave, "B", attribute_of(cell, fold_name(plain(pop_from(wave, "Y")))))')
