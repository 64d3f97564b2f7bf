... An event runs when its cell's value has changed. A `when` notices that; the event itself waits
... until the edit is over, so it never sees half of one, and is undone together with it.

FIRING_LIMIT <- 100
ASSIGNMENT_LIMIT <- 10000

alarms <- {}
due <- []
assignments <- 0
is_restored <- false

to outcome_of(cell) try value_of(cell) on error e none

to start_alarm(cell, seen) [
  new alarm <- {cell: cell, seen: seen, program: none, error: none}
  alarm.watcher <- when outcome_of(cell) != alarm.seen do push(due, alarm)
  alarms[cell] <- alarm
]

to arm(cell, program, is_new) [
  if alarms[cell] = none then [
    if program = none then return
    start_alarm(cell, if is_new then none else outcome_of(cell))
  ]
  new alarm <- alarms[cell]
  if alarm.program != program then alarm.error <- none
  alarm.program <- program
  if program = none then terminate(remove(alarms, cell).watcher)
]

to event_error_in(cell) if alarms[cell] = none then none else alarms[cell].error

to assign_from_event(cell, value) [
  if is_in_formula() then fail("a formula cannot assign to a cell; an event can")
  check_time()
  assignments <- assignments + 1
  if assignments > ASSIGNMENT_LIMIT then
    fail("events may assign only " # ASSIGNMENT_LIMIT # " times for one edit")
  as_one_write('put_value(cell, value)')
]

... The text runs as a process, which the host ends if it will not end by itself.
to run_event_text(source, cell) [
  to attempt() try [call_compiled(compile(source, gives_value: false), cell); ""] on error e e
  new complaint <- join(act attempt())
  if complaint = none then fail("it ran too long or took too much memory, and was stopped")
  if complaint != "" then fail(complaint)
]

... Gives the steps that it took. One that stops at a break is left for the wave view.
to run_event(alarm) [
  check_time()
  new program <- program_in(alarm.program)
  if kind(program) = "text" then return [recorded('run_event_text(program, alarm.cell)'),]
  new wave <- new_wave(program, alarm.cell)
  run_or_rewind(wave)
  if not wave.is_over then inspect(wave)
  wave.past
]

... Gives the steps that they took. An event that fails changes nothing.
to run_due_events() [
  new steps <- [], firings <- {}
  assignments <- 0
  while length(due) > 0 and not is_restored do [
    new alarm <- remove(due, 1), value <- outcome_of(alarm.cell)
    if alarm.program = none or value = alarm.seen then continue
    alarm.seen <- value
    firings[alarm] <- if alarm in firings then firings[alarm] + 1 else 1
    try [
      if firings[alarm] > FIRING_LIMIT then fail("events set each other off without end")
      for step in run_event(alarm) do push(steps, step)
      alarm.error <- none
    ] on error e alarm.error <- cause_of(e)
  ]
  dismiss_due_events()
  steps
]

... Opening, restoring, undoing and redoing put back what events did, so must not set them off again.
to dismiss_due_events() [
  is_restored <- false
  while length(due) > 0 do [
    new alarm <- remove(due, 1)
    alarm.seen <- outcome_of(alarm.cell)
  ]
]
