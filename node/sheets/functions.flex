... What a cell's code can call. The list is closed, so that a built-in which FLEX gains later
... cannot change the meaning of a stored sheet.

CONSTANTS <- {pi: pi, infinity: infinity}

to row_values(row) map(row.axis.grid.columns.lines, ':column. value_of(row.cells[column])')

... The values in a vector, a row or a whole grid.
to values_in(thing) [
  if kind(thing) != "mapping" then return if kind(thing) = "vector" then thing else [thing,]
  if grid_in(thing) = none then return row_values(thing[BEHIND])
  new all <- []
  for row in thing[BEHIND].rows.lines do
    for value in row_values(row) do push(all, value)
  all
]

... Makes a summary take several arguments, rows and grids, and pass over empty cells.
to over_cells(summary) [
  to summarise(a, b: none, c: none, d: none, e: none, f: none, g: none, h: none) [
    new others <- filled([b, c, d, e, f, g, h]), all <- values_in(a)
    new notes <- if length(others) = 0 then recall(column_summaries, identity(all)) else none
    if notes != none and recall(notes, summary) != none then return recall(notes, summary)
    for more in others do all <- all # values_in(more)
    new outcome <- summary(filled(all))
    if notes = none then outcome else remember(notes, summary, outcome)
  ]
  summarise
]

... A grid as `table` gives a file: a record for each row.
to records_of(view) [
  new grid <- grid_in(view)
  if grid = none then fail("rows needs a grid, not " # described(view))
  to record_of(row) [
    new record <- {name: name_of(row)}
    for name in grid.columns.named do
      record[name] <- value_of(row.cells[line_named(grid.columns, name)])
    record
  ]
  map(grid.rows.lines, record_of)
]

to length_of(thing) [
  if kind(thing) != "mapping" then return length(thing)
  if grid_in(thing) = none then width_of(thing[BEHIND].axis.grid) else height_of(thing[BEHIND])
]

FUNCTIONS <- {
  sum: over_cells(sum), mean: over_cells(mean), sd: over_cells(sd), min: over_cells(min),
  max: over_cells(max), count: over_cells(length),
  quantile: ':v, :p. quantile(filled(values_in(v)), p)', rows: records_of, length: length_of,
  names: ':view. column(records_of(view), "name")',

  abs: abs, sqrt: sqrt, ln: ln, exp: exp, sin: sin, cos: cos, tan: tan, atan: atan, floor: floor,
  ceil: ceil, round: round, fixed: fixed,

  push: push, pop: pop, insert: insert, remove: remove, vector: vector, slice: slice,
  reverse: reverse, sort: sort, map: map, filter: filter, fold: fold, find: find, keys: keys,
  values: values, column: column,

  text: text, number: number, split: split, glue: glue, upper: upper, lower: lower, trim: trim,
  code: code, character: character, kind: kind, fail: fail, assert: assert,

  uniform: uniform, exponential: exponential, normal: normal, dice: dice, chance: chance,
  pick: pick, shuffle: shuffle,

  line: line, path: path, box: box, arc: arc, label: label, picture: picture, place: place,
  copies: copies, view: view,
}

to at_from(cell) [
  to at(path, empty: none) [
    new shift <- recall(short_shifts, path)
    new found <- if shift = none then follow(cell, path) else neighbour(cell, shift)
    new value <- if found = none then none else value_of(found)
    if value = none then empty else value
  ]
  at
]

to cells_from(cell) [
  to cells(first, last) [
    new start <- follow(cell, first), end <- follow(cell, last)
    ... From the first row, the range up to the row above is empty, and has no frame in it.
    if min(end.row.index, end.column.index) < 0 then return []
    new found <- cells_between(start, end)
    if min(start.row.index, start.column.index) < 0 then
      found <- filter(found, ':c. not is_frame(c)')
    map(found, value_of)
  ]
  cells
]

to attribute_from(cell) [
  to attribute(name, path: ".") plain(attribute_of(follow(cell, path), folded(name)))
  attribute
]

... These need to know the cell that calls them.
PLACED_FUNCTIONS <- {at: at_from, cells: cells_from, attribute: attribute_from}

to find_function(cell, name) [
  new known <- recall(FUNCTIONS, name)
  if known != none then return known
  known <- recall(PLACED_FUNCTIONS, name)
  if known != none then return known(cell)
  new found <- cell_named(cell, name)
  if found != none then return value_of(found)
  fail("a sheet has no function '" # name # "'" #
    suggestion(name, keys(FUNCTIONS) # keys(PLACED_FUNCTIONS)))
]
