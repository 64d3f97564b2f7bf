... A cell's formula is one of FLEX's own, so the machine knows what each has read and brings them
... up to date in order. An error stays in its formula, and goes to whatever reads that.

LOST_PROGRAM <- "the cell that held this program has been deleted"

compiled_formulas <- {}

to call_compiled(procedure, cell) procedure(cell, read_name, write_name, find_function, read_part)

... What a triad's B gives to run: FLEX text, or the grid of a wave.
to program_in(thing) [
  if not is_place(thing) then return text(thing)
  if not is_situated(thing) then fail(LOST_PROGRAM)
  new value <- value_of(thing)
  if kind(value) != "text" and grid_in(value) = none then
    fail("a program is FLEX text or a grid, but " # path_of(thing) # " is " # described(value))
  value
]

to run_formula(cell) [
  new program <- cell.formula, procedure <- recall(compiled_formulas, program)
  if procedure != none then return call_compiled(procedure, cell)
  if program = none then return none
  program <- program_in(program)
  if kind(program) != "text" then return wave_value(program, cell)
  call_compiled(remember(compiled_formulas, program, compile(program, gives_value: true)), cell)
]

to starts_with(whole, start) slice(whole, 1, length(start)) = start

to without_start(whole, start)
  if starts_with(whole, start) then slice(whole, length(start) + 1, length(whole)) else whole

... Outside formulas, the machine says which of the engine's variables it could not read.
to cause_of(message) without_start(message, "the formula 'value' has no value: ")

to blame(cell) "in " # path_of(cell) # ": "

... Whether an error names its cell already, or is one of the host's, which belong to no one cell.
to is_passed_on(message) starts_with(message, "in /") or message in HOST_ERRORS

HOST_ERRORS <- host_errors()

... An error names the cell in which it arose, for the sake of those that only pass it on.
to work_out(cell)
  try run_formula(cell) on error e fail(if is_passed_on(e) then e else blame(cell) # e)

to error_in(cell)
  try [value_of(cell); none] on error e without_start(cause_of(e), blame(cell))

to start_formula(cell) [
  formula value <- work_out(cell)
  cell.result <- @value
]

... What is typed into a cell takes the place of a formula that it would inherit.
to formula_for(cell) [
  if cell.entry != none then own_attribute(cell, "formula") else inherited(cell, "formula")
]

... Cells whose formula or event may have changed, and whether each has just arrived.
touched <- {}

to touch(cell, is_new: false) [
  touched[cell] <- is_new or touched[cell] = true
  new inner <- grid_in(cell.entry)
  if inner != none then touch_grid(inner)
]

to touch_line(line, is_new: false) for cell in cells_along(line) do touch(cell, is_new)

to touch_grid(grid) for cell in @walk(grid) do touched[cell] <- touched[cell] = true

to refresh_touched() [
  new cells <- touched
  touched <- {}
  for cell in cells do [
    new is_live <- not is_frame(cell) and is_situated(cell)
    arm(cell, if is_live then inherited(cell, "event") else none, cells[cell])
    new program <- if is_live then formula_for(cell) else none
    if program != none and cell.result = none then start_formula(cell)
    if program = cell.formula then continue
    cell.formula <- program
    update_content(cell)
  ]
]

... A column that formulas read gets a formula of its own, which they share. A formula cannot start
... another, so the first reader asks for it, and is tested again when it is there.
wanted_columns <- {}

to gather(column) [
  new values <- []
  for row in column.axis.grid.rows.lines do
    push(values, value_of(recall(recall(row, "cells"), column)))
  values
]

to column_values(column) [
  if not is_in_formula() then return gather(column)
  if column.values != none then return column.values.val
  remember(wanted_columns, column, true)
  fail("the column is not ready")
]

... By the identity of each such formula's present vector: the sums and the like that were made of
... it.
column_summaries <- {}

to gather_shared(column) [
  new values <- if column.is_present then gather(column) else []
  remember(column_summaries, identity(values), {values: values})
  new old <- recall(column_summaries, column)
  if old != none then forget(column_summaries, old)
  remember(column_summaries, column, identity(values))
  values
]

to start_column(column) [
  formula value <- gather_shared(column)
  column.values <- @value
]

to start_wanted_columns()
  while length(wanted_columns) > 0 do [
    new columns <- keys(wanted_columns)
    wanted_columns <- {}
    hold_formulas(true)
    for column in columns do
      if column.values = none then start_column(column)
    hold_formulas(false)
  ]
