... What the editing words do.

TEXT_LIMIT <- 100000

to grow(grid, width, height) [
  check_size(max(width, width_of(grid)), max(height, height_of(grid)))
  insert_lines(grid.columns, width_of(grid) + 1, width - width_of(grid))
  insert_lines(grid.rows, height_of(grid) + 1, height - height_of(grid))
]

... The cell at a place, for which the grid grows if it must.
to realised(place) [
  if place.tag = CELL then [
    if not is_situated(place) then fail("that cell has been deleted")
    return place
  ]
  if place.grid = none then fail("the root itself cannot be changed, only its cells")
  new i <- place.column.index, j <- place.row.index
  if i < 0 or j < 0 then fail("there is no cell before a grid's first row or column")
  grow(place.grid, i, j)
  cell_at(place.grid, i, j)
]

to is_atom(value) [
  new sort <- kind(value)
  sort = "text" or sort = "none" or sort = "truth" or (sort = "number" and abs(value) < infinity)
]

... A formula on a frame cell is its line's, and stays when the line is renamed.
to put_atom(cell, value) [
  if not is_frame(cell) then change_triad(cell, "formula", none)
  change_entry(cell, value)
]

... A grid is copied.
to put_value(place, value) [
  if grid_in(value) != none then
    return paste_cells([[{grid: written_grid(grid_in(value))},],], place)
  if not is_atom(value) then
    fail("a cell can be given a finite number, a text, a truth or a grid, not " # described(value))
  if kind(value) = "text" and length(value) > TEXT_LIMIT then
    fail("a cell can be given a text of at most " # TEXT_LIMIT # " characters")
  put_atom(realised(place), value)
]

to put_new_grid(place, width, height) [
  new cell <- realised(place)
  if is_frame(cell) then fail("a frame cell holds a name, and cannot hold a grid")
  new grid <- new_grid(cell)
  put_atom(cell, grid.view)
  grow(grid, width, height)
  grid
]

to keeps_text(cell) is_frame(cell) or type_of(cell).widget = "text"

TRUTHS <- {"true": true, "false": false}

... Such as 007, whose zeros a number would lose.
to is_code(typed) length(typed) > 1 and typed[1] = "0" and typed[2] in "0123456789"

... `amount` is the number that the text is, if any.
to value_for_text(typed, amount) [
  if amount != none and not is_code(typed) then return amount
  new truth <- if length(typed) <= 5 then TRUTHS[lower(typed)] else none
  if truth = none then typed else truth
]

to read_typed(typed) value_for_text(typed, read_numbers([[typed,],])[1][1])

to is_formula_text(typed) length(typed) > 1 and typed[1] = "="

... "=" opens FLEX text, and "=@" the path of the cell that holds a program.
to program_typed(cell, typed) [
  new source <- without_start(typed, "=")
  if not starts_with(source, "@") then return source
  new found <- follow(cell, without_start(source, "@"))
  if found.tag != CELL then fail("there is no cell at " # without_start(source, "@"))
  found
]

... As when a person types into a cell.
to enter_text(place, typed) [
  if typed = "" and place.tag = VACANCY then return
  new cell <- realised(place)
  if is_formula_text(typed) then [
    change_triad(cell, "formula", program_typed(cell, typed))
    if not is_frame(cell) then change_entry(cell, none)
  ]
  else if typed = "" then put_atom(cell, none)
  else if typed[1] = "'" then put_atom(cell, without_start(typed, "'"))
  else put_atom(cell, if keeps_text(cell) then typed else read_typed(typed))
]

... What must be typed to give a cell this entry.
to text_to_type(cell) [
  new entry <- cell.entry
  if kind(entry) != "text" then return if is_atom(entry) and entry != none then text(entry) else ""
  new is_safe <- entry != "" and entry[1] != "'" and not is_formula_text(entry) and
    (keeps_text(cell) or (try read_typed(entry) = entry on error e false))
  if is_safe then entry else "'" # entry
]

to bind_attribute(place, name, thing) [
  if kind(name) != "text" or fold_name(name) = "" then
    fail("an attribute needs a name, not " # described(name))
  new cell <- realised(place), key <- fold_name(name)
  if is_place(thing) then thing <- realised(thing)
  else if not is_atom(thing) then fail("an attribute is a cell or a value, not " # described(thing))
  else if key = "type" and thing != none then parse_type(text(thing))
  if key = "formula" and thing != none and not is_frame(cell) then change_entry(cell, none)
  change_triad(cell, key, thing)
]

to clear_cells(first, last) for cell in cells_between(first, last) do put_atom(cell, none)

to copy_cells(first, last) map(rows_between(first, last), ':row. map(row, written_cell)')

to inherited_formula(cell) [
  new thing <- if is_frame(cell) then none else inherited(cell, "formula")
  if not is_place(thing) then thing else if is_situated(thing) then "@" # address_of(thing) else "@"
]

... For a person's copy. A cell that only inherits its formula takes its value along, for any place
... that has no such formula to inherit.
to clipped_cell(cell) [
  new written <- written_cell(cell)
  if cell.formula = none or own_attribute(cell, "formula") != none then return written
  new value <- outcome_of(cell)
  if not is_atom(value) then return written
  {written: written, inherited: inherited_formula(cell), outcome: value}
]

to widest(rows) [
  if kind(rows) != "vector" or length(rows) = 0 then fail("there is nothing to paste")
  for row in rows do
    if kind(row) != "vector" then fail("a grid is a list of rows, and each row a list of cells")
  max(map(rows, length))
]

... Calls `fill(cell, i, j)` for each cell that a block of rows covers; the grid grows to hold it.
to cover(rows, place, fill) [
  new width <- widest(rows), start <- realised(place)
  new left <- start.column.index - 1, top <- start.row.index - 1
  grow(start.grid, left + width, top + length(rows))
  for row in rows, j in 1 to length(rows) do
    for i in 1 to length(row) do fill(cell_at(start.grid, left + i, top + j), i, j)
]

... The rows are as `copy_cells` gives them, or of clipped cells.
to paste_cells(rows, place) [
  new links <- [], heirs <- {}
  to fill(cell, i, j) [
    new clip <- rows[j][i]
    if kind(clip) = "record" and "inherited" in clip then heirs[cell] <- clip
    restore_cell(cell, if cell in heirs then clip["written"] else clip, links)
  ]
  cover(rows, place, fill)
  restore_links(links)
  for cell in heirs do
    if inherited_formula(cell) != heirs[cell].inherited then put_value(cell, heirs[cell]["outcome"])
]

... The rows are another program's texts, of which none is ever taken for a formula.
to paste_texts(rows, place) [
  new width <- widest(rows)
  check_size(width - 1, length(rows) - 1)
  new texts <- map(rows, ':row. map(row, text) # vector(width - length(row), "")')
  new amounts <- read_numbers(texts, is_pasted: true)
  to fill(cell, i, j) [
    new typed <- unguard(texts[j][i])
    put_atom(cell, if trim(typed) = "" then none
      else if keeps_text(cell) then typed
      else value_for_text(typed, amounts[j][i]))
  ]
  cover(texts, place, fill)
]
