... Cells as text for other programs.

to flattened(value) if is_atom(value) then value else value_text(value)

... An error is written as a spreadsheet's, which `table` refuses to read.
to exported(cell) [
  if error_in(cell) != none then return "#VALUE!"
  new value <- value_of(cell)
  csv_cell(if kind(value) = "mapping" then none else flattened(value))
]

to delimited(rows, separator, write)
  glue(map(rows, ':row. glue(map(row, write), separator) # "\n"'), "")

... Its heads and its cells, with the frame's column only if that names anything.
to rows_of_table(grid) [
  new names <- filter(cells_along(grid.columns.frame), ':cell. cell.entry != none')
  rows_between(cell_at(grid, if length(names) > 0 then 0 else 1, 0), last_cell(grid))
]
