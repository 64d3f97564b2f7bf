... Waves: postfix programs that pass through a grid, with Thyrd's stacks A, B and Y for data and X
... for what is still to be done.
...
... A stack is a chain of links that never change, so a wave's whole state is a few references. A
... step keeps the state before it and the changes that it made, and going back is exact for every
... word.

WAVE_STEP_LIMIT <- 200000
ACROSS <- "+1 +0, 1 +1"

... Marks a value in a list of words, so that a text is not taken for a word.
LITERAL <- {}

to literal(value) {tag: LITERAL, value: value}

... A quotation is a grid, which is read as the wave goes and so may be edited meanwhile, or a
... vector.
to frame_for(quotation) [
  if kind(quotation) = "vector" then return {grid: none, words: quotation, next: 1}
  if grid_in(quotation) = none then fail("it needs a quotation, not " # described(quotation))
  {grid: grid_in(quotation), after: none}
]

to new_wave(program, anchor) {
  program: program, anchor: anchor,
  A: none, B: none, Y: none, X: {top: frame_for(program), below: none},
  selected: "A", route: ACROSS, is_over: false, is_at_break: false,
  past: [],
}

STATE <- ["A", "B", "Y", "X", "selected", "route", "is_over", "is_at_break"]

to push_on(wave, stack, item) wave[stack] <- {top: item, below: wave[stack]}

to pop_from(wave, stack) [
  new link <- wave[stack]
  if link = none then fail("stack " # stack # " is empty")
  wave[stack] <- link.below
  link.top
]

to give(wave, item) push_on(wave, wave.selected, item)

... An item may be a cell, which is read only when a word wants its value.
to take_item(wave) pop_from(wave, wave.selected)
to take_value(wave) plain(take_item(wave))

to schedule(wave, quotation) push_on(wave, "X", frame_for(quotation))

to is_occupied(cell) cell.entry != none or cell.formula != none

... The first of the route's paths that leads to a cell of the grid's contents.
to along_route(cell, route) [
  for path in split(route, ",") do [
    new next <- follow(cell, path)
    if next.tag = CELL and next.grid = cell.grid and not is_frame(next) then return next
  ]
  none
]

to next_across(cell) [
  new grid <- cell.grid, i <- cell.column.index, j <- cell.row.index
  if i < width_of(grid) then return cell_at(grid, i + 1, j)
  if j < height_of(grid) then cell_at(grid, 1, j + 1) else none
]

... The cell that a frame runs next, or none at its end. Empty cells are passed over.
to next_cell(frame, route) [
  new cell <- frame.after
  if cell = none then [
    cell <- cell_at(frame.grid, 1, 1)
    if cell.tag != CELL then return none
    if is_occupied(cell) then return cell
  ]
  for move in 1 to width_of(frame.grid) * height_of(frame.grid) do [
    cell <- if route = ACROSS then next_across(cell) else along_route(cell, route)
    if cell = none or is_occupied(cell) then return cell
  ]
  none
]

... Takes the next word off X, as a cell or a literal record. Gives none at the end.
to take_word(wave) [
  while wave.X != none do [
    new frame <- pop_from(wave, "X")
    if frame.grid != none then [
      new cell <- next_cell(frame, wave.route)
      if cell = none then continue
      push_on(wave, "X", {grid: frame.grid, after: cell})
      return {word: value_of(cell), cell: cell}
    ]
    if frame.next > length(frame.words) then continue
    if frame.next < length(frame.words) then
      push_on(wave, "X", {grid: none, words: frame.words, next: frame.next + 1})
    return {word: frame.words[frame.next], cell: none}
  ]
  none
]

... A quotation that is written in one cell, such as [dup *]. A path with spaces in it is @"+0 -1".
to word_from(letters) [
  new word <- glue(letters, "")
  value_for_text(word, number(word))
]

... A literal in a rule skips spaces first, so a word's end is found one character at a time.
to split_words(written) [
  new words <- [], letters <- [], is_quoted <- false
  for c in written # " " do [
    if c = "\"" then is_quoted <- not is_quoted
    if is_quoted or not (c in " \t\n[]") then [push(letters, c); continue]
    if length(letters) > 0 then push(words, word_from(letters))
    letters <- []
    if c in "[]" then push(words, c)
  ]
  words
]

to parse_quotation(written) [
  new open <- [[],]
  for word in split_words(written) do [
    if word = "[" then [push(open, []); continue]
    new item <- if word = "]" then pop(open) else word
    if length(open) = 0 then break
    push(open[length(open)], item)
  ]
  if length(open) != 1 or length(open[1]) != 1 then fail("its brackets or quotes do not pair up")
  open[1][1]
]

quotations <- {}

to unquoted(word)
  if length(word) > 1 and word[1] = "\"" and word[length(word)] = "\"" then
    slice(word, 2, length(word) - 1)
  else word

... A bare word must be known, so that one added in a later release cannot change an old program.
to run_word(wave, word) [
  if kind(word) != "text" then return give(wave, if is_a(LITERAL, word) then word.value else word)
  new meaning <- recall(WORDS, word)
  if meaning != none then return meaning.run(wave)
  if starts_with(word, "@") then
    return give(wave, follow(wave.anchor, unquoted(without_start(word, "@"))))
  if starts_with(word, "[") then [
    new known <- recall(quotations, word)
    if known = none then known <- remember(quotations, word, parse_quotation(word))
    return give(wave, known)
  ]
  if unquoted(word) != word then return give(wave, unquoted(word))
  fail("there is no such word; a text needs double quotes, and a path an @" #
    suggestion(word, keys(WORDS)))
]

... Gives what it took off X, or none at the end.
to advance(wave) [
  new taken <- take_word(wave)
  wave.is_at_break <- false
  if taken = none then wave.is_over <- true
  else if taken.cell = none then run_word(wave, taken.word)
  else try run_word(wave, taken.word) on error e [
    new cause <- cause_of(e)
    if is_passed_on(cause) then fail(cause)
    fail("'" # item_text(taken.word) # "' at " # path_of(taken.cell) # ": " # cause)
  ]
  taken
]

to top_value(wave) if wave[wave.selected] = none then none else plain(wave[wave.selected].top)

... As a formula. It keeps no history, and passes its breaks.
to wave_value(program, anchor) [
  new wave <- new_wave(program, anchor)
  while not wave.is_over do advance(wave)
  new value <- top_value(wave)
  if kind(value) = "vector" then values_listed(value) else value
]

to restore_state(wave, state) for part in STATE, value in state do wave[part] <- value

... A step that fails leaves the wave and the sheet as they were.
to step_forward(wave) [
  new before <- map(STATE, ':part. wave[part]'), taken <- none
  new step <- try recorded('taken <- advance(wave)') on error e [
    restore_state(wave, before)
    fail(e)
  ]
  step.before <- before
  step.taken <- taken
  push(wave.past, step)
]

... Gives the step that it has taken back.
to step_back(wave) [
  new step <- pop(wave.past)
  run_backward(step.changes)
  restore_state(wave, step.before)
  step
]

... To its end or the next break.
to run_wave(wave) [
  while not wave.is_over do [
    if length(wave.past) = WAVE_STEP_LIMIT then
      fail("the wave has taken " # WAVE_STEP_LIMIT # " steps; its loop may never end")
    check_time()
    step_forward(wave)
    if wave.is_at_break then return
  ]
]

to run_or_rewind(wave)
  try run_wave(wave) on error e [
    as_one_write('while length(wave.past) > 0 do step_back(wave)')
    fail(e)
  ]
