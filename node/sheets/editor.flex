... A person's edits are waves too. Undoing runs one's steps backwards, with those of the events
... that it set off, and redoing runs them forwards again. The wave view's own wave is kept here as
... well.

HISTORY_LIMIT <- 500

done <- []
undone <- []
version <- 0

... Only the steps that changed something are worth keeping.
to add_to_history(steps) [
  new changing <- filter(steps, ':step. length(step.changes) > 0')
  if length(changing) = 0 then return
  push(done, changing)
  if length(done) > HISTORY_LIMIT then remove(done, 1)
  undone <- []
  version <- version + 1
]

to finish_edit(steps) [
  reconsider_formulas(overdue: false)
  add_to_history(steps # run_due_events())
]

... An edit that `continues` is undone together with the one before, as the moves of a slider are.
to edit(words, continues) [
  new wave <- new_wave(words, root_cell()), version_before <- version
  try run_or_rewind(wave) on error e [
    dismiss_due_events()
    fail(e)
  ]
  finish_edit(wave.past)
  if continues and version > version_before and length(done) > 1 then [
    new latest <- pop(done)
    push(done, pop(done) # latest)
  ]
]

to finish_replay() [
  reconsider_formulas(overdue: false)
  dismiss_due_events()
  version <- version + 1
]

to undo() [
  if length(done) = 0 then fail("there is nothing to undo")
  new steps <- pop(done)
  as_one_write('for step in reverse(steps) do run_backward(step.changes)')
  push(undone, steps)
  finish_replay()
]

to redo() [
  if length(undone) = 0 then fail("there is nothing to redo")
  new steps <- pop(undone)
  as_one_write('for step in steps do run_forward(step.changes)')
  push(done, steps)
  finish_replay()
]

inspected <- none

to inspect(wave) [
  wave.error <- none
  inspected <- wave
]

... `purpose` is "formula" or "event"; or none, to run the grid that the cell itself holds.
to inspect_cell(cell, purpose) [
  if purpose = none then return inspect(new_wave(grid_held(cell).view, cell))
  new thing <- if cell.tag = CELL then inherited(cell, purpose) else none
  if not is_place(thing) or kind(program_in(thing)) = "text" then
    fail("the " # purpose # " of " # path_of(cell) # " is not a wave")
  inspect(new_wave(program_in(thing), cell))
]

... What the inspected wave changes is an edit like any other, in whichever direction it goes.
to move_forward(move) [
  new wave <- inspected, start <- length(wave.past)
  wave.error <- none
  try (if not wave.is_over then move(wave)) on error e wave.error <- cause_of(e)
  finish_edit(slice(wave.past, start + 1, length(wave.past)))
]

to opposite_of(change) {forward: change.backward, backward: change.forward}

... With `is_to_break`, it goes on back to the break before, or to the start.
to move_back(is_to_break) [
  new wave <- inspected, steps <- []
  wave.error <- none
  as_one_write('
    while length(wave.past) > 0 do [
      push(steps, {changes: map(reverse(step_back(wave).changes), opposite_of)})
      if wave.is_at_break or not is_to_break then break
    ]')
  dismiss_due_events()
  add_to_history(steps)
]
