... What a name means in a cell's code, and how that code sees a grid.
...
... A name is a column of the cell's own row, or else a row of its own column. Failing those, it is
... looked for in the same way from the cell that holds the grid, and so on up to the root.

SEVERAL <- {}

... For each name that some line bears: what it was found to mean from each cell. A formula depends
... only on the entry for its name, which is replaced when any line takes or loses that name.
meanings <- {}
folded_names <- {}

to folded(name) [
  new known <- recall(folded_names, name)
  if known = none then remember(folded_names, name, fold_name(name)) else known
]

to index_name(axis, name) [
  new bearers <- axis.bearers[name]
  if length(bearers) = 0 then remove(axis.named, name)
  else axis.named[name] <- if length(bearers) = 1 then bearers[1] else SEVERAL
  meanings[name] <- {}
  axis.grid.parts <- {}
]

to add_name(line) [
  new axis <- line.axis, name <- fold_name(name_of(line))
  if name = "" then return
  if axis.bearers[name] = none then axis.bearers[name] <- []
  push(axis.bearers[name], line)
  index_name(axis, name)
]

to drop_name(line) [
  new axis <- line.axis, name <- fold_name(name_of(line))
  if name = "" then return
  remove(axis.bearers[name], find(axis.bearers[name], line))
  index_name(axis, name)
]

... `name` is folded. Gives none if no line has it.
to line_named(axis, name) [
  new line <- axis.named[name]
  if line = SEVERAL then fail("more than one " # axis.noun # " is named '" # name # "'")
  line
]

to search_outwards(cell, name) [
  if cell = none then return none
  new column <- line_named(cell.grid.columns, name)
  if column != none then return cell.row.cells[column]
  new row <- line_named(cell.grid.rows, name)
  if row != none then row.cells[cell.column] else search_outwards(cell.grid.holder, name)
]

... What lies outside a grid is the same for all its cells, and is noted once for the grid.
to cell_named(cell, name) [
  new notes <- meanings[name]
  if notes = none then return none
  new grid <- recall(cell, "grid"), found <- recall(notes, grid)
  if found = none then found <- recall(notes, cell)
  if found != none then return found
  found <- search_outwards(cell, name)
  remember(notes, if found != none and found.grid != grid then grid else cell, found)
]

to names_in(grid) keys(grid.columns.named) # keys(grid.rows.named)

to names_around(cell)
  if cell = none then [] else names_in(cell.grid) # names_around(cell.grid.holder)

to refuse_name(cell, name)
  fail("no row, column or grid here is named '" # name # "'" # suggestion(name, names_around(cell)))

to read_name(cell, name) [
  new found <- cell_named(cell, name)
  if found != none then return value_of(found)
  if name = "here" then return cell.grid.view
  if name = "row" then return cell.row.index
  if name = "name" then return name_of(cell.row)
  if name = "value" then return value_of(cell)
  if name in CONSTANTS then return CONSTANTS[name]
  if name in FUNCTIONS then FUNCTIONS[name] else refuse_name(cell, name)
]

to write_name(cell, name, value) [
  new found <- cell_named(cell, name)
  if found = none and name != "value" then refuse_name(cell, name)
  assign_from_event(if found = none then cell else found, value)
]

... `subject.name`. A grid notes in `parts` the cells that have been found in this way.
to read_part(subject, name) [
  new grid <- recall(grids, subject)
  if grid != none then [
    new cell <- recall(grid.parts, name)
    return if cell = none then subject[name] else value_of(cell)
  ]
  if kind(subject) = "mapping" or (kind(subject) = "record" and name in subject) then
    return subject[name]
  fail("'." # name # "' needs a grid, a row or a record that has it, not " # described(subject))
]

to described(value) [
  if value = none then return "an empty cell"
  if kind(value) = "mapping" then return if grid_in(value) = none then "a row" else "a grid"
  if kind(value) = "text" then return "the text \"" # slice(value, 1, 40) # "\""
  if kind(value) = "number" then "the number " # value else "a " # kind(value)
]

... The line that a number or a name picks out, or none for a name that no line has.
to line_for(axis, key) [
  if kind(key) = "text" then return line_named(axis, folded(key))
  if kind(key) != "number" or key != floor(key) then
    fail("a " # axis.noun # " is picked by its name or number, not by " # described(key))
  if key < 1 or key > length(axis.lines) then
    fail("there is no " # axis.noun # " " # key # "; the grid has " # length(axis.lines))
  axis.lines[key]
]

to refuse_key(grid, what, key) fail(
  grid_path(grid) # " has no " # what # " named '" # key # "'" #
  suggestion(folded(key), names_in(grid)))

... A grid's part is a column, as a vector, or a row. In a grid of one column a row is its one cell.
to grid_view(grid) [
  to row_for(key) [
    new row <- line_for(grid.rows, key)
    if row = none then refuse_key(grid, "row or column", key)
    row
  ]
  to read(key) [
    if key = BEHIND then return grid
    new column <- if kind(key) = "text" then line_named(grid.columns, folded(key)) else none
    if column != none then return column_values(column)
    new row <- row_for(key), columns <- grid.columns.lines
    if length(columns) != 1 then return row_view(row)
    if kind(key) = "text" then remember(grid.parts, key, row.cells[columns[1]])
    value_of(row.cells[columns[1]])
  ]
  to write(key, value) [
    if width_of(grid) != 1 then fail("assign to one cell, as in grid[row].column <- value")
    assign_from_event(row_for(key).cells[grid.columns.lines[1]], value)
  ]
  mapping(read, write)
]

to row_view(row) [
  to cell_for(key) [
    new column <- line_for(row.axis.grid.columns, key)
    if column = none then refuse_key(row.axis.grid, "column", key)
    row.cells[column]
  ]
  mapping(
    ':key. if key = BEHIND then row else value_of(cell_for(key))',
    ':key, :value. assign_from_event(cell_for(key), value)')
]
