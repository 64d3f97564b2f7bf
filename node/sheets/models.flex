... Grids for a model: as its tables, as its scenarios, and as the place where results land.

to in_quotes(words) "\"" # glue(split(words, "\""), "\"\"") # "\""

... Unlike an export, this is read only by FLEX, so its texts need no guard.
to model_cell(cell) [
  if error_in(cell) != none then fail(path_of(cell) # " has an error: " # error_in(cell))
  new value <- value_of(cell)
  if value = none then return ""
  if not is_atom(value) and kind(value) != "number" then
    fail(path_of(cell) # " holds " # described(value) # ", which a model cannot be given")
  if kind(value) = "number" then text(value) else in_quotes(text(value))
]

to is_blank(cells) length(filter(cells, is_occupied)) = 0

... From each file's name to the CSV of the grid that stands in for it.
to model_tables() [
  new tables <- {}
  for cell in filter(role•? is "table", is_situated) do [
    new file <- text(plain(own_attribute(cell, "table")))
    if file in tables then fail("two grids both stand for the table " # file)
    new rows <- filter(rows_of_table(grid_held(cell)), ':row. not is_blank(row)')
    tables[file] <- delimited(rows, ",", model_cell)
  ]
  tables
]

to scenario_name(row) if name_of(row) = "" then "row " # row.index else trim(name_of(row))

... The columns that are named after the model's parameters, by those names.
to parameter_columns(grid, params) [
  new columns <- {}
  for param_name in params # ["layer",] do [
    new column <- line_named(grid.columns, fold_name(param_name))
    if column != none then columns[param_name] <- column
  ]
  columns
]

to scenario_rows(grid, columns) filter(grid.rows.lines, ':row.
  name_of(row) != "" or not is_blank(map(values(columns), ':column. row.cells[column]'))')

to whole_setting(holder, name, default) [
  new value <- setting_of(holder, name)
  if value = none then return default
  if kind(value) != "number" or value != floor(value) or value < 0 then
    fail("the attribute " # name # " must be a whole number, not " # described(value))
  value
]

... All that a run takes from the sheet.
to experiment_of(holder, params) [
  new grid <- grid_held(holder), columns <- parameter_columns(grid, params)
  new rows <- scenario_rows(grid, columns)
  if length(columns) = 0 or length(rows) = 0 then
    fail("scenarios need a row each, and a column named after a param: " # glue(params, ", "))
  to line_of(row) glue([in_quotes(scenario_name(row)),] #
    map(values(columns), ':column. model_cell(row.cells[column])'), ",")
  new lines <- [glue(["scenario",] # keys(columns), ","),] # map(rows, line_of)
  new experiment <- {
    scenarios: glue(lines, "\n") # "\n", tables: model_tables(),
    reps: whole_setting(holder, "reps", 30), seed: whole_setting(holder, "seed", 1),
  }
  experiment.digest <- digest(text(experiment))
  experiment
]

... "never", "current" or "stale"; or none if the grid is no list of scenarios.
to state_of_experiment(holder, params) [
  if holder.tag != CELL then return none
  try [
    if length(parameter_columns(grid_held(holder), params)) = 0 then return none
    new ran <- own_attribute(holder, "ran")
    if ran = none then "never"
    else if ran = experiment_of(holder, params).digest then "current"
    else "stale"
  ] on error e "stale"
]

to line_made(axis, name) [
  if line_named(axis, fold_name(name)) = none then [
    insert_lines(axis, length(axis.lines) + 1, 1)
    change_entry(head_of(axis.lines[length(axis.lines)]), name)
  ]
  line_named(axis, fold_name(name))
]

... Those that the grid has columns for; or, if it has none, all of them.
to columns_for_measures(grid, measures) [
  new wanted <- filter(measures, ':name. fold_name(name) in grid.columns.named')
  new columns <- {}
  for name in (if length(wanted) = 0 then measures else wanted) do
    columns[name] <- line_made(grid.columns, name)
  columns
]

... `run.results` has, for each scenario's name, each measure's mean and two half-widths.
to land_results(holder, run) [
  if experiment_of(holder, run.params).digest != run.digest then
    fail("the scenarios or tables changed while they ran; run them again")
  new scenarios <- grid_held(holder), target <- own_attribute(holder, "results")
  new grid <- if target = none then scenarios else grid_held(checked_place(target))
  new inputs <- parameter_columns(scenarios, run.params)
  new input_names <- map(keys(inputs), fold_name)
  new measures <- filter(run.measures, ':name. not (fold_name(name) in input_names)')
  new columns <- columns_for_measures(grid, measures)
  for scenario in scenario_rows(scenarios, inputs) do [
    new outcomes <- run.results[scenario_name(scenario)]
    new row <- if grid = scenarios then scenario else line_made(grid.rows, scenario_name(scenario))
    for name in columns do [
      new outcome <- if outcomes = none or outcomes[name] = none then vector(3, none)
        else outcomes[name]
      put_value(row.cells[columns[name]], outcome[1])
      change_triad(row.cells[columns[name]], "interval", outcome[2])
      change_triad(row.cells[columns[name]], "diff_interval", outcome[3])
    ]
  ]
  change_triad(holder, "ran", run.digest)
]

editing_cell("land", "run cell --", "Puts a run's results beside the scenarios that the cell holds",
  ':run, :cell. land_results(realised(cell), run)')
