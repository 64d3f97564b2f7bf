... The words that change the sheet. A person's edits are made of them too.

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

editing_cell("put", "a cell --", "Stores a value, or a copy of a grid",
  ':a, :cell. put_value(cell, a)')
editing_cell("enter", "text cell --", "Types into a cell",
  ':typed, :cell. enter_text(cell, text(typed))')
editing_cell("paste", "clip cell --", "Lays down what was copied", paste_cells)
editing_cell("paste_texts", "rows cell --", "Lays down rows of another program's texts",
  paste_texts)
editing_range("clear", "first last --", "Empties a range",
  ':first, :last, :wave. clear_cells(first, last)')
editing_range("cut", "first last -- clip", "Copies a range and empties it", ':first, :last, :wave.
  give(wave, copy_cells(first, last))
  clear_cells(first, last)')
define("copy", "first last -- clip", "Copies a range, with its attributes", ':wave.
  new last <- take_place(wave)
  give(wave, copy_cells(take_place(wave), last))')
editing("grid", "columns rows cell --", "Puts a new grid in a cell", ':wave.
  new place <- take_place(wave), height <- take_count(wave)
  put_new_grid(place, take_count(wave), height)')
editing("restore", "document --", "Replaces the whole sheet",
  ':wave. restore_sheet(take_value(wave))')

for noun in ["row", "column"] do [
  new axis <- noun # "s"
  editing("insert_" # axis, "n cell --", "Inserts n " # axis # " before the cell's", ':wave.
    new place <- take_place(wave)
    if place.grid = none then fail("the root lies in no grid")
    insert_lines(place.grid[axis], max(place[noun].index, 1), take_count(wave))')
  editing_range("delete_" # axis, "first last --", "Deletes the " # axis # " of a range",
    ':first, :last, :wave.
      new span <- span_between(first, last)
      delete_lines(span.grid[axis], span[axis])')
]

... Triads take one part from each stack.

editing("bind", "A: cell, Y: name, B: a --", "Gives a cell an attribute", ':wave.
  new cell <- checked_place(pop_from(wave, "A"))
  bind_attribute(cell, plain(pop_from(wave, "Y")), pop_from(wave, "B"))')
editing("unbind", "A: cell, Y: name --", "Takes an attribute away", ':wave.
  bind_attribute(checked_place(pop_from(wave, "A")), plain(pop_from(wave, "Y")), none)')
define("attribute", "A: cell, Y: name -- B: a", "Finds an attribute, its own or inherited", ':wave.
  new cell <- checked_place(pop_from(wave, "A"))
  push_on(wave, "B", attribute_of(cell, fold_name(plain(pop_from(wave, "Y")))))')
