... Paths, as in Thyrd: steps between slashes, each a column and then a row.
...
... An index is a number, a name, or a move from the cell at which the step starts.

to counted(how, amount) [
  if amount != floor(amount) then fail("an index in a path is a whole number")
  {how: how, amount: amount}
]

path_index <- <
  "--" [counted("at", 0)] | "++" [counted("from end", 1)] |
  "-*" [counted("at", 1)] | "+*" [counted("from end", 0)] |
  "-" number:n [counted("moved", -n)] | "+" number:n [counted("moved", n)] |
  number:n [counted("at", n)] |
  (word | quoted):name [{how: "named", name: fold_name(name)}] >
path_step <- <
  "." *("."):more [{up: length(more)}] |
  path_index:i (path_index | none):j [{up: none, i: i, j: j}] >
path_steps <- < path_step:first *("/" path_step):rest ("/" | none) [[first,] # rest] >
path_rule <- <
  "/" (path_steps | [[]]):steps [{is_absolute: true, steps: steps}] |
  path_steps:steps [{is_absolute: false, steps: steps}] >

parsed_paths <- {}

... The paths that are one move of a few cells, each with its two distances.
short_shifts <- {}
SHORT_MOVE <- 12

to note_if_short(path, parsed) [
  if parsed.is_absolute or length(parsed.steps) != 1 or parsed.steps[1].up != none then return
  new step <- parsed.steps[1]
  new moves <- [step.i, if step.j = none then counted("moved", 0) else step.j]
  for move in moves do
    if move.how != "moved" or abs(move.amount) > SHORT_MOVE then return
  remember(short_shifts, path, {across: moves[1].amount, down: moves[2].amount})
]

to line_beside(line, distance) [
  while distance < 0 and line != none do [line <- line.before; distance <- distance + 1]
  while distance > 0 and line != none do [line <- line.after; distance <- distance - 1]
  line
]

... Goes from line to line, so a formula that calls it depends on nothing far away. None is outside.
to neighbour(cell, shift) [
  new column <- line_beside(recall(cell, "column"), shift.across)
  new row <- line_beside(recall(cell, "row"), shift.down)
  if column = none or row = none then none else recall(recall(row, "cells"), column)
]

to parse_path(path) [
  if kind(path) != "text" then fail("a path is a text, not " # described(path))
  new known <- recall(parsed_paths, path)
  if known != none then return known
  new parsed <- try parse(path_rule, path)
    on error e fail("'" # path # "' is not a path, such as /rates/wage, -1 or +0 -1")
  note_if_short(path, parsed)
  remember(parsed_paths, path, parsed)
]

... `start` is the index from which a move is made.
to index_along(axis, index, start) [
  if index.how = "moved" then [
    ... Only "--" reaches the frame; a move that passes the first line leaves the grid.
    new moved <- start + index.amount
    return if moved < 1 and index.amount != 0 then -1 else moved
  ]
  if index.how = "at" then return index.amount
  if index.how = "from end" then return length(axis.lines) + index.amount
  new line <- line_named(axis, index.name)
  if line = none then refuse_key(axis.grid, axis.noun, index.name)
  line.index
]

... Takes a step within a grid from column i and row j. A lone name may be a row's.
to step_within(grid, step, i, j) [
  if step.j != none then
    return cell_at(grid, index_along(grid.columns, step.i, i), index_along(grid.rows, step.j, j))
  if step.i.how = "named" and grid.columns.named[step.i.name] = none then [
    if grid.rows.named[step.i.name] = none then refuse_key(grid, "row or column", step.i.name)
    return cell_at(grid, i, index_along(grid.rows, step.i, j))
  ]
  cell_at(grid, index_along(grid.columns, step.i, i), j)
]

... Stands for the root where a cell is due.
to root_cell() {tag: VACANCY, grid: none, entry: root.view, formula: none, content: root.view}

to container_of(cell) [
  if cell.grid = none then fail("the path goes above the root")
  if cell.grid.holder = none then root_cell() else cell.grid.holder
]

to take_step(cell, step) [
  if step.up = none then return step_within(grid_held(cell), step, 1, 1)
  for level in 1 to step.up do cell <- container_of(cell)
  cell
]

... A relative path's first step stays in the grid of the cell from which it starts.
to take_first_step(cell, step) [
  if step.up != none or cell.grid = none then return take_step(cell, step)
  if step.j = none and step.i.how = "named" then [
    new found <- cell_named(cell, step.i.name)
    return if found = none then refuse_name(cell, step.i.name) else found
  ]
  step_within(cell.grid, step, cell.column.index, cell.row.index)
]

... The cell or vacancy to which a path leads from `start`.
to follow(start, path) [
  new parsed <- parse_path(path)
  new is_first <- not parsed.is_absolute
  new cell <- if is_first then start else root_cell()
  for step in parsed.steps do [
    cell <- if is_first then take_first_step(cell, step) else take_step(cell, step)
    is_first <- false
  ]
  cell
]

to locate(path) follow(root_cell(), path)

to grid_held(cell) [
  new grid <- grid_in(value_of(cell))
  if grid = none then fail(path_of(cell) # " holds no grid")
  grid
]

... The absolute path in numbers alone, which is quick to follow.
to address_of(cell) [
  if cell.grid = none then return "/"
  new above <- if cell.grid.holder = none then "" else address_of(cell.grid.holder)
  above # "/" # cell.column.index # " " # cell.row.index
]

to label_of(axis, index) [
  if index < 1 or index > length(axis.lines) then return text(index)
  new line <- axis.lines[index], name <- fold_name(name_of(line))
  if axis.named[name] != line then return text(index)
  if name[1] in "0123456789" then "\"" # name # "\"" else name
]

... The absolute path in names, as far as the lines have them.
to path_of(cell) [
  new grid <- cell.grid
  if grid = none then return "/"
  new above <- if grid.holder = none then "" else path_of(grid.holder)
  new row <- label_of(grid.rows, cell.row.index)
  new is_row_enough <- cell.column.index = 1 and width_of(grid) = 1 and
    row in grid.rows.named and not (row in grid.columns.named)
  if is_row_enough then above # "/" # row
  else above # "/" # label_of(grid.columns, cell.column.index) # " " # row
]

to grid_path(grid) if grid.holder = none then "/" else path_of(grid.holder)

... The rectangle that has two cells for its corners, as far as it lies in their grid.
to span_between(first, last) [
  if first.grid = none or first.grid != last.grid then fail("a range lies within one grid")
  to between(a, b, limit) max(min(a, b), 0) to min(max(a, b), limit)
  {
    grid: first.grid,
    columns: between(first.column.index, last.column.index, width_of(first.grid)),
    rows: between(first.row.index, last.row.index, height_of(first.grid)),
  }
]

to rows_between(first, last) [
  new span <- span_between(first, last)
  map(span.rows, ':j. map(span.columns, ':i. cell_at(span.grid, i, j)')')
]

to cells_between(first, last) [
  new cells <- []
  for row in rows_between(first, last) do
    for cell in row do push(cells, cell)
  cells
]
