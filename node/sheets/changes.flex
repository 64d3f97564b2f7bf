... The four changes of which every edit is made. Each is noted together with its opposite.

journal <- []

to perform(change) [
  change.forward()
  push(journal, change)
]

to change_entry(cell, entry) [
  new old <- cell.entry
  if old != entry then
    perform({forward: 'store_entry(cell, entry)', backward: 'store_entry(cell, old)'})
]

to change_triad(cell, name, thing) [
  new old <- own_attribute(cell, name)
  if old != thing then
    perform({forward: 'store_triad(cell, name, thing)', backward: 'store_triad(cell, name, old)'})
]

to check_size(width, height) [
  for noun in LINE_LIMITS, size in [width, height] do
    if size > LINE_LIMITS[noun] then
      fail("a grid may have at most " # LINE_LIMITS[noun] # " " # noun # "s")
  if width * height > CELL_LIMIT then fail("a grid may have at most " # CELL_LIMIT # " cells")
]

to insert_lines(axis, index, amount) [
  if amount < 1 then return
  new grid <- axis.grid
  if axis = grid.rows then check_size(width_of(grid), height_of(grid) + amount)
  else check_size(width_of(grid) + amount, height_of(grid))
  new lines <- map(1 to amount, ':n. new_line(axis)')
  perform({forward: 'attach_lines(axis, index, lines)', backward: 'detach_lines(axis, lines)'})
]

to delete_lines(axis, indices) [
  new lines <- map(filter(indices, ':index. index > 0'), ':index. axis.lines[index]')
  if length(lines) = 0 then return
  new first <- lines[1].index
  perform({forward: 'detach_lines(axis, lines)', backward: 'attach_lines(axis, first, lines)'})
]

to release_formulas(was_held) [
  if was_held then return
  refresh_touched()
  hold_formulas(false)
  start_wanted_columns()
]

... However many cells `work` changes, each formula is brought up to date once, at its end.
to as_one_write(work) [
  if is_in_formula() then fail("a formula cannot edit the sheet; an event can")
  new was_held <- hold_formulas(true)
  try work() on error e [
    release_formulas(was_held)
    fail(e)
  ]
  release_formulas(was_held)
]

to take_changes() [
  new changes <- journal
  journal <- []
  changes
]

to run_forward(changes)
  if length(changes) > 0 then as_one_write('for change in changes do change.forward()')

to run_backward(changes)
  if length(changes) > 0 then as_one_write('for change in reverse(changes) do change.backward()')

to abandon_changes() run_backward(take_changes())

... Does `work` whole or not at all, and gives it as a step of a wave's history.
to recorded(work) [
  try work() on error e [
    abandon_changes()
    fail(e)
  ]
  {changes: take_changes()}
]
