... What the page is told of a wave.

... A word as it is written in a program.
to item_text(item, depth: 0) [
  if is_a(LITERAL, item) then
    return shown_item(if is_place(item.value) then outcome_of(item.value) else item.value, depth)
  if is_place(item) then return thing_text(item)
  if kind(item) = "text" then return shortened(item)
  if kind(item) = "number" and abs(item) >= 1 then return text(round(item, digits: 4))
  if grid_in(item) != none then return "grid " # grid_path(grid_in(item))
  if kind(item) != "vector" or depth > SHOWN_DEPTH then return value_text(item, SHOWN_DEPTH)
  shortened("[" # briefly(item, ':inner. item_text(inner, depth + 1)', " ") # "]")
]

to shown_item(item, depth: 0)
  if kind(item) = "text" then value_text(item) else item_text(item, depth)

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
      A: listed(wave.A, stacked_text), B: listed(wave.B, stacked_text),
      Y: listed(wave.Y, stacked_text),
    },
    history: map(reverse(recent),
      ':step. if step.taken = none then "end" else item_text(step.taken.word)'),
  }
]

to shown_words()
  map(keys(WORDS), ':word. {word: word, effect: WORDS[word].effect, help: WORDS[word].help}')
