... What the page is told of a grid, a cell and a wave. It asks only for what is in sight.

SHOWN_LIMIT <- 300
LISTED_LIMIT <- 30
WINDOW_LIMIT <- 20000

to shortened(whole) if length(whole) > SHOWN_LIMIT then slice(whole, 1, SHOWN_LIMIT) # "…" else whole

... An attribute's value, or none if it has an error or is no plain value.
to setting_of(cell, name) [
  new thing <- if cell = none or cell.tag != CELL then none else inherited(cell, name)
  new value <- if is_place(thing) then outcome_of(thing) else thing
  if is_atom(value) then value else none
]

to thing_text(thing) if is_place(thing) then "@" # path_of(thing) else text(thing)

to size_text(grid) width_of(grid) # " × " # height_of(grid)

to item_text(item) [
  if is_a(LITERAL, item) then return shown_item(if is_place(item.value) then outcome_of(item.value) else item.value)
  if is_place(item) then return thing_text(item)
  if kind(item) = "number" and abs(item) >= 1 then return text(round(item, digits: 4))
  if kind(item) = "vector" then
    return shortened("[" # glue(map(slice(item, 1, LISTED_LIMIT), item_text), " ") #
      (if length(item) > LISTED_LIMIT then " …]" else "]"))
  if grid_in(item) != none then "grid " # grid_path(grid_in(item)) else shortened(text(item))
]

to shown_item(item) if kind(item) = "text" then "\"" # shortened(item) # "\"" else item_text(item)

to add_value(shown, value) [
  if is_atom(value) then shown.value <- value
  else if grid_in(value) != none then shown.grid <- size_text(grid_in(value))
  else if kind(value) = "mapping" then shown.error <- "this is a whole row; pick a column, as in grid.row.column"
  else if kind(value) = "record" and "picture" in value then [
    try shown.picture <- picture_svg(value) on error e shown.error <- e
  ]
  else shown.other <- shortened(text(value))
]

... As in a row that is still being filled in. The page shows such an error quietly.
to is_about_empty_cell(complaint)
  ", not none" in complaint or ("cannot put" in complaint and " none " in complaint)

to shown_cell(cell) [
  new shown <- {}, complaint <- error_in(cell)
  if complaint = none then add_value(shown, value_of(cell)) else shown.error <- complaint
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

... The top of a stack, top first.
to listed(link, show) [
  new items <- []
  while link != none and length(items) < LISTED_LIMIT do [
    push(items, show(link.top))
    link <- link.below
  ]
  if link != none then push(items, "…")
  items
]

to stacked_text(item) [
  if not is_place(item) then return shown_item(item)
  if grid_in(outcome_of(item)) != none then return thing_text(item)
  shown_item(outcome_of(item)) # " " # thing_text(item)
]

to upcoming_cell(frame, route) try next_cell(frame, route) on error e none

... The words that a frame has yet to run.
to frame_text(frame, route) [
  if frame.grid = none then return item_text(slice(frame.words, frame.next, length(frame.words)))
  new words <- [], cell <- upcoming_cell(frame, route)
  while cell != none and length(words) <= LISTED_LIMIT do [
    push(words, outcome_of(cell))
    cell <- upcoming_cell({grid: frame.grid, after: cell}, route)
  ]
  item_text(words)
]

... The cell that runs next, in whichever grid the wave is deepest.
to place_of_wave(wave) [
  new link <- wave.X
  while link != none and not wave.is_over do [
    new cell <- if link.top.grid = none then none else upcoming_cell(link.top, wave.route)
    if cell != none then return address_of(cell)
    link <- link.below
  ]
  none
]

to shown_wave(wave) [
  new recent <- slice(wave.past, max(length(wave.past) - LISTED_LIMIT, 0) + 1, length(wave.past))
  new program <- grid_in(wave.program).holder
  {
    anchor: path_of(wave.anchor), program: if program = none then "/" else address_of(program),
    next: place_of_wave(wave), steps: length(wave.past), selected: wave.selected,
    is_over: wave.is_over, is_at_break: wave.is_at_break, error: wave.error,
    stacks: {
      X: filter(listed(wave.X, ':frame. frame_text(frame, wave.route)'), ':words. words != "[]"'),
      A: listed(wave.A, stacked_text), B: listed(wave.B, stacked_text), Y: listed(wave.Y, stacked_text),
    },
    history: map(reverse(recent), ':step. if step.taken = none then "end" else item_text(step.taken.word)'),
  }
]

to shown_words() map(keys(WORDS), ':word. {word: word, effect: WORDS[word].effect, help: WORDS[word].help}')

... For another program. An error is written as a spreadsheet's, which `table` refuses to read.
to exported(cell) [
  if error_in(cell) != none then return "#VALUE!"
  new value <- value_of(cell)
  if kind(value) = "mapping" then none else value
]

to delimited(rows, separator, write) glue(map(rows, ':row. glue(map(row, write), separator) # "\n"'), "")

... Its heads and its cells, with the frame's column only if that names anything.
to rows_of_table(grid) [
  new has_names <- length(filter(cells_along(grid.columns.frame), ':cell. cell.entry != none')) > 0
  rows_between(cell_at(grid, if has_names then 0 else 1, 0), cell_at(grid, width_of(grid), height_of(grid)))
]
