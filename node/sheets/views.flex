... What the page is told of a grid and a cell. It asks only for what is in sight.

SHOWN_LIMIT <- 300
SHOWN_DEPTH <- 2
LISTED_LIMIT <- 30
WINDOW_LIMIT <- 20000

to shortened(whole, limit: SHOWN_LIMIT)
  if length(whole) > limit then slice(whole, 1, limit) # "…" else whole

... An attribute's value, or none if it has an error or is no plain value.
to setting_of(cell, name) [
  new thing <- if cell = none or cell.tag != CELL then none else inherited(cell, name)
  new value <- if is_place(thing) then outcome_of(thing) else thing
  if kind(value) = "text" then shortened(value, 2000) else if is_atom(value) then value else none
]

to thing_text(thing) if is_place(thing) then "@" # path_of(thing) else text(thing)

to size_text(grid) width_of(grid) # " × " # height_of(grid)

to briefly(items, show, separator) glue(map(slice(items, 1, LISTED_LIMIT), show), separator) #
  (if length(items) > LISTED_LIMIT then separator # "…" else "")

... As `text` would give it, but in a bounded time, however large or tangled a formula has made it.
to value_text(value, depth: 0) [
  if kind(value) = "text" then return "\"" # shortened(value) # "\""
  if kind(value) != "vector" and kind(value) != "record" then return text(value)
  if depth = SHOWN_DEPTH then return "…"
  to inner(part) value_text(part, depth + 1)
  if kind(value) = "vector" then return "[" # briefly(value, inner, ", ") # "]"
  "{" # briefly(keys(value), ':key. shortened(text(key)) # ": " # inner(value[key])', ", ") # "}"
]

to add_value(shown, value) [
  if kind(value) = "text" then shown.value <- shortened(value)
  else if is_atom(value) then shown.value <- value
  else if grid_in(value) != none then shown.grid <- size_text(grid_in(value))
  else if kind(value) = "mapping" then
    shown.error <- "this is a whole row; pick a column, as in grid.row.column"
  else if kind(value) = "record" and "picture" in value then [
    try shown.picture <- picture_svg(value) on error e shown.error <- e
  ]
  else shown.other <- shortened(value_text(value))
]

... As in a row that is still being filled in. The page shows such an error quietly.
to is_about_empty_cell(complaint)
  ", not none" in complaint or ("cannot put" in complaint and " none " in complaint)

to shown_cell(cell) [
  new shown <- {}, complaint <- error_in(cell)
  if complaint = none then add_value(shown, value_of(cell))
  else shown.error <- shortened(complaint, 1000)
  if complaint != none and is_about_empty_cell(complaint) then shown.lacks_input <- true
  shown.typed <- if cell.formula = none then text_to_type(cell) else "=" # thing_text(cell.formula)
  if is_frame(cell) then [
    for name in ["formula", "width"] do
      if own_attribute(cell, name) != none then shown[name] <- thing_text(own_attribute(cell, name))
    return shown
  ]
  if cell.formula != none then
    shown.source <- if own_attribute(cell, "formula") = none then "inherited" else "own"
  else if inherited(cell, "formula") != none then shown.source <- "overridden"
  if event_error_in(cell) != none then shown.event_error <- event_error_in(cell)
  if type_of(cell) != UNTYPED then shown.type <- type_of(cell)
  for name in ["digits", "interval"] do
    if kind(setting_of(cell, name)) = "number" then shown[name] <- setting_of(cell, name)
  shown
]

GRID_SETTINGS <- ["panel", "x", "y", "margin", "note", "span", "table"]

... The cells that hold the grids from the root down to this one's.
to trail_to(holder) [
  if holder.grid = none then return []
  new above <- container_of(holder), name <- name_of(holder.row)
  if name = "" or width_of(holder.grid) > 1 then
    name <- without_start(without_start(path_of(holder), path_of(above)), "/")
  trail_to(above) # [{name: name, address: address_of(holder)},]
]

to within_limits(range, size) max(range[1], 1) to min(range[2], size)

... `wanted` has a grid's path, and the first and last of its rows and of its columns.
to shown_grid(wanted) [
  new holder <- locate(wanted.path), grid <- grid_held(holder)
  new rows <- within_limits(wanted.rows, height_of(grid))
  new columns <- [0,] # within_limits(wanted.columns, width_of(grid))
  rows <- slice(rows, 1, floor(WINDOW_LIMIT / length(columns)))
  new shown <- {
    address: address_of(holder), path: grid_path(grid), trail: trail_to(holder),
    width: width_of(grid), height: height_of(grid), settings: {},
    heads: map(cells_along(grid.rows.frame), shown_cell),
    first_row: max(wanted.rows[1], 1), first_column: max(wanted.columns[1], 1),
    rows: map(rows, ':j. map(columns, ':i. shown_cell(cell_at(grid, i, j))')'),
  }
  for name in GRID_SETTINGS do shown.settings[name] <- setting_of(holder, name)
  if wanted["params"] != none then shown.experiment <- state_of_experiment(holder, wanted.params)
  shown
]

to shown_attributes(cell) [
  new seen <- {}
  for source in frame_route(cell), part in [none, "column", "row", "corner"] do
    for name in own_attribute_names(source) do
      if not (name in seen) then seen[name] <- {
        name: name, typed: thing_text(own_attribute(source, name)),
        from: part,
      }
  values(seen)
]

to shown_focus(path) [
  new cell <- locate(path)
  if cell.tag != CELL then return {path: path_of(cell), attributes: [], users: []}
  new users <- slice(triads_ending_at(cell), 1, LISTED_LIMIT)
  {
    path: path_of(cell), attributes: shown_attributes(cell),
    users: map(users, ':pair. {path: path_of(pair[1]), name: pair[2]}'),
  }
]
