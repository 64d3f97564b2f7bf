... Triads, kept as facts. Each binds a cell A, the name Y of an attribute, and B: another cell, or
... a value that stands for a free cell. A cell without an attribute inherits it along a route.

... The cells that are the A of any triad. Most are not, and need ask the facts nothing.
bound_cells <- {}

to is_bound(cell) bound_cells[cell] != none

to own_attribute(cell, name) [
  if not is_bound(cell) then return none
  new found <- bound•[cell, name] is ?
  if length(found) = 0 then none else found[1]
]

to own_attribute_names(cell) if is_bound(cell) then role•cell is ? else []

... The pairs of A and Y that are bound to a cell.
to triads_ending_at(cell) filter(bound•? is cell, ':pair. is_situated(pair[1])')

... With none for `thing`, it takes the triad away.
to store_triad(cell, name, thing) [
  erase bound•[cell, name] is ?
  erase role•cell is name
  if thing != none then [
    make bound•[cell, name] is thing
    make role•cell is name
  ]
  if length(role•cell is ?) > 0 then bound_cells[cell] <- true
  else if is_bound(cell) then remove(bound_cells, cell)
  if name != "formula" and name != "event" then return
  if cell = cell.grid.corner then touch_grid(cell.grid)
  else if is_frame(cell) then touch_line(line_named_by(cell))
  else touch(cell)
]

... The cell itself, the head of its column, the head of its row, and the corner.
to frame_route(cell) [
  new grid <- cell.grid
  [cell, grid.rows.frame.cells[cell.column], cell.row.cells[grid.columns.frame], grid.corner]
]

to source_along(route, name) [
  for cell in route do
    if cell.tag = CELL and own_attribute(cell, name) != none then return cell
  none
]

... For the attributes that the engine and the page use themselves.
to inherited(cell, name) [
  for source in frame_route(cell) do
    if bound_cells[source] != none then [
      new thing <- own_attribute(source, name)
      if thing != none then return thing
    ]
  none
]

to plain(thing) if is_place(thing) then value_of(thing) else thing

... What the grid /attributes says of an attribute in one of its columns, if anything.
to declared(name, heading) [
  new line <- line_named(root.rows, "attributes")
  new grid <- if line = none then none else grid_in(cell_at(root, 1, line.index).entry)
  if grid = none then return none
  new row <- line_named(grid.rows, name), column <- line_named(grid.columns, heading)
  if row = none or column = none then none else value_of(row.cells[column])
]

... Any attribute, along its declared route if it has one.
to attribute_of(cell, name) [
  if cell.tag != CELL then return declared(name, "default")
  new paths <- declared(name, "route")
  new route <- if paths = none then frame_route(cell)
    else [cell,] # map(split(text(paths), ","), ':path. follow(cell, path)')
  new source <- source_along(route, name)
  if source = none then declared(name, "default") else own_attribute(source, name)
]
