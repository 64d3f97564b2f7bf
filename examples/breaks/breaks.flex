... A clinic whose attendants are processes too, and take breaks.
... An attendant always finishes with the patient in hand first. Times are in minutes.
...
...   flexm run breaks.flex --reps 100 --sweep break_minutes=0,10,20
param attendants <- 3 in 1 to 20 by 1
param arrival_gap <- 5
param treatment_minutes <- 11
param spell_minutes <- 120 in 1 to 1440
param break_minutes <- 10 in 0 to 120
param days <- 30

waiting_room <- bag()
resting <- 0

... A patient sits down, and stays passive until an attendant sends them home.
to patient() [
  new arrived <- now
  new needs <- exponential(treatment_minutes)
  put(waiting_room, current)
  leave
  tally("stay", now - arrived)
]

to treat(visitor) [
  tally("wait", now - visitor.arrived)
  hold visitor.needs
  act visitor
]

... Calls in one patient after another, but waits for one no longer than until the break is due.
to work_until(break_due) while now < break_due do [
  new visitor <- take(waiting_room, patience: break_due - now)
  if visitor != none then treat(visitor)
]

to note_resting(change) [
  resting <- resting + change
  track("resting", resting)
]

to attendant(first_break) [
  work_until(first_break)
  while true do [
    count("breaks")
    note_resting(1)
    hold break_minutes
    note_resting(-1)
    work_until(now + spell_minutes)
  ]
]

... Their first breaks are staggered, so that they do not all go at once.
for i in 1 to attendants do act attendant(spell_minutes * i / attendants)
every exponential(arrival_gap) do act patient()
when resting = attendants and length(waiting_room) > 0 do count("left unattended")

simulate(days * 1440, warmup: 1440)
