... The sheet engine's front door. A request is a record whose `do` names one of the actions below.
... With any action it may ask to be shown `views` of grids and the cell in `focus`, and give the
... `decimal_mark` of the person's language.

import "space.flex"
import "names.flex"
import "paths.flex"
import "triads.flex"
import "functions.flex"
import "formulas.flex"
import "events.flex"
import "changes.flex"
import "edits.flex"
import "document.flex"
import "waves.flex"
import "words.flex"
import "combinators.flex"
import "editing_words.flex"
import "editor.flex"
import "types.flex"
import "views.flex"
import "wave_view.flex"
import "exports.flex"
import "models.flex"

root <- new_grid(none)

to open_sheet(request, reply) [
  if height_of(root) > 0 or version > 0 then fail("the sheet is open already")
  as_one_write('restore_sheet(if request.document = none then BLANK_SHEET else request.document)')
  take_changes()
  reconsider_formulas(overdue: false)
  dismiss_due_events()
  version <- request.from_version
]

to copy_range(request, reply) [
  new first <- locate(request.first), last <- locate(request.last)
  new rows <- rows_between(first, last)
  reply.text <- delimited(rows, "\t", exported)
  reply.clip <- map(rows, ':row. map(row, clipped_cell)')
]

to export_grid(request, reply) [
  new rows <- rows_of_table(grid_held(locate(request.path)))
  reply.text <- delimited(rows, ",", exported)
]

WAVE_MOVES <- {
  step: 'move_forward(step_forward)', run: 'move_forward(run_wave)',
  back: 'move_back(false)', rewind: 'move_back(true)', close: 'inspected <- none',
}

to move_wave(request, reply) [
  if inspected = none then fail("no wave is open")
  if not (request.move in WAVE_MOVES) then fail("a wave cannot " # request.move)
  WAVE_MOVES[request.move]()
]

READING <- {
  show: ':request, :reply. none',
  document: ':request, :reply. reply.document <- written_sheet()',
  copy: copy_range,
  export: export_grid,
  experiment: ':request, :reply.
    reply.experiment <- experiment_of(locate(request.path), request.params)',
  words: ':request, :reply. reply.words <- shown_words()',
  inspect: ':request, :reply. inspect_cell(locate(request.path), request["purpose"])',
}

CHANGING <- {
  open: open_sheet,
  edit: ':request, :reply. edit(request.words, request["continues"] = true)',
  undo: ':request, :reply. undo()',
  redo: ':request, :reply. redo()',
  wave: move_wave,
}

... A page says which version it last saw, since its paths may mean other cells in a later one.
to carry_out(request, reply) [
  new action <- request["do"]
  if action in READING then return READING[action](request, reply)
  if not (action in CHANGING) then fail("a sheet has no action '" # action # "'")
  if request["version"] != none and request.version != version then
    fail("the sheet was changed elsewhere, so this was not done; look, and try again")
  try CHANGING[action](request, reply) on error e [
    retry_overdue()
    fail(e)
  ]
  retry_overdue()
]

to retry_overdue() [
  reconsider_formulas(overdue: true)
  start_wanted_columns()
  dismiss_due_events()
]

to or_its_error(show, wanted) try show(wanted) on error e {error: cause_of(e)}

to answer(request) [
  new reply <- {}
  try carry_out(request, reply) on error e reply.error <- cause_of(e)
  if kind(request["views"]) = "vector" then
    reply.views <- map(request.views, or_its_error(shown_grid, ?))
  if request["focus"] != none then reply.focus <- or_its_error(shown_focus, request.focus)
  if inspected != none then reply.wave <- or_its_error(shown_wave, inspected)
  reply.version <- version
  reply.can_undo <- length(done) > 0
  reply.can_redo <- length(undone) > 0
  reply
]
