... The space of cells. A cell holds a number, a text, a truth, nothing, or a grid of more cells.
...
... A grid has two axes, each a row of lines: its columns and its rows. Line 0 of each is the frame,
... whose cells name the other lines. A line that is deleted keeps its cells, so that undoing can
... put the very same ones back.

LINE_LIMITS <- {column: 1000, row: 100000}
CELL_LIMIT <- 250000
DEPTH_LIMIT <- 20

... Tags, which no value that a sheet's own code makes can equal.
CELL <- {}
VACANCY <- {}

... Code in a cell sees a grid or a row as a mapping. This index gives the thing behind one.
BEHIND <- {}
grids <- {}

to is_a(tag, thing) kind(thing) = "record" and thing["tag"] = tag

... A record of eight fields or fewer needs no index, which halves the size of a cell.
to new_cell(grid, column, row) {
  tag: CELL, grid: grid, column: column, row: row,
  entry: none, formula: none, content: none, result: none,
}

to new_line(axis) {
  axis: axis, index: 0, is_present: false, before: none, after: none,
  cells: {}, values: none,
}

to new_axis(grid, noun) [
  new axis <- {grid: grid, noun: noun, lines: [], named: {}, bearers: {}}
  axis.frame <- new_line(axis)
  axis.frame.is_present <- true
  axis
]

... An empty grid for the cell `holder`, which is none for the root.
to new_grid(holder) [
  new depth <- if holder = none then 0 else holder.grid.depth + 1
  if depth > DEPTH_LIMIT then fail("grids may nest only " # DEPTH_LIMIT # " deep")
  new grid <- {holder: holder, depth: depth, parts: {}}
  grid.columns <- new_axis(grid, "column")
  grid.rows <- new_axis(grid, "row")
  grid.view <- grid_view(grid)
  grids[grid.view] <- grid
  grid.corner <- new_cell(grid, grid.columns.frame, grid.rows.frame)
  grid.rows.frame.cells[grid.columns.frame] <- grid.corner
  grid
]

... The grid that a value stands for, or none.
to grid_in(value) recall(grids, value)

to width_of(grid) length(grid.columns.lines)
to height_of(grid) length(grid.rows.lines)
to line_at(axis, index) if index = 0 then axis.frame else axis.lines[index]
to every_line(axis) [axis.frame,] # axis.lines
to is_frame(cell) cell.row.index = 0 or cell.column.index = 0

... The cell in column i and row j. Beyond the grid it is a vacancy, which reads as empty.
to cell_at(grid, i, j) [
  if i >= 0 and j >= 0 and i <= width_of(grid) and j <= height_of(grid) then
    return line_at(grid.rows, j).cells[line_at(grid.columns, i)]
  {
    tag: VACANCY, grid: grid, column: {index: i}, row: {index: j},
    entry: none, formula: none, content: none,
  }
]

to last_cell(grid) cell_at(grid, width_of(grid), height_of(grid))

to is_place(thing) is_a(CELL, thing) or is_a(VACANCY, thing)

... A cell's content is its entry, or this while it has a formula. So a reader watches one field.
COMPUTED <- {}

to update_content(cell) cell.content <- if cell.formula = none then cell.entry else COMPUTED

... Here and on other busy ways, `recall` reads what never changes, which no formula need watch.
to value_of(cell) [
  new content <- cell.content
  if content = COMPUTED then recall(cell, "result").val else content
]

... The frame cell that names a line.
to head_of(line) [
  new grid <- line.axis.grid
  if line.axis = grid.rows then line.cells[grid.columns.frame] else grid.rows.frame.cells[line]
]

to name_of(line) [
  new entry <- head_of(line).entry
  if entry = none then "" else text(entry)
]

... A line's cells, its head first.
to cells_along(line) [
  new grid <- line.axis.grid
  if line.axis = grid.rows then map(every_line(grid.columns), ':column. line.cells[column]')
  else map(every_line(grid.rows), ':row. row.cells[line]')
]

... As a coroutine: every cell of a grid, row by row, and those of the grids inside it.
to walk(grid) [
  new columns <- every_line(grid.columns)
  for row in every_line(grid.rows) do
    for column in columns do [
      leave row.cells[column]
      new inner <- grid_in(row.cells[column].entry)
      if inner != none then walk(inner)
    ]
]

... Whether a cell can still be reached from the root.
to is_situated(cell) [
  if not (cell.row.is_present and cell.column.is_present) then return false
  new holder <- cell.grid.holder
  holder = none or (holder.entry = cell.grid.view and is_situated(holder))
]

... Gives every crossing of these rows and columns a cell.
to fill_crossings(grid, rows, columns)
  for row in rows do
    for column in columns do
      if row.cells[column] = none then row.cells[column] <- new_cell(grid, column, row)

... Only what differs is assigned, so that formulas far from the change are not disturbed.
to renumber(axis, first) [
  new lines <- axis.lines
  for index in max(first - 1, 1) to length(lines) do [
    new line <- lines[index]
    new before <- if index > 1 then lines[index - 1] else none
    new after <- if index < length(lines) then lines[index + 1] else none
    if line.index != index then line.index <- index
    if line.before != before then line.before <- before
    if line.after != after then line.after <- after
  ]
  if axis.noun = "column" then axis.grid.parts <- {}
]

... Puts lines into an axis, the first of them at `index` or else at the end.
to attach_lines(axis, index, lines) [
  new grid <- axis.grid, old <- axis.lines
  new arriving <- filter(lines, ':line. not line.is_present')
  new before <- min(index - 1, length(old))
  if axis = grid.rows then fill_crossings(grid, arriving, every_line(grid.columns))
  else fill_crossings(grid, every_line(grid.rows), arriving)
  axis.lines <- slice(old, 1, before) # arriving # slice(old, before + 1, length(old))
  renumber(axis, before + 1)
  for line in arriving do [
    line.is_present <- true
    add_name(line)
    touch_line(line, is_new: true)
  ]
]

to detach_lines(axis, lines) [
  for line in filter(lines, ':line. line.is_present') do [
    touch_line(line)
    drop_name(line)
    line.is_present <- false
  ]
  axis.lines <- filter(axis.lines, ':line. line.is_present')
  renumber(axis, 1)
]

... The corner names the frame's own column.
to line_named_by(cell) [
  if cell.row.index = 0 then return cell.column
  if cell.column.index = 0 then cell.row else none
]

to store_entry(cell, entry) [
  new line <- line_named_by(cell)
  new renames <- line != none and line.is_present
  touch(cell)
  if renames then drop_name(line)
  cell.entry <- entry
  update_content(cell)
  if renames then add_name(line)
  touch(cell)
]
