... Kay's hospital: patients follow their schedules from line to line.
... Times are in minutes. Try: flexm run hospital.flex --reps 100 --sweep doctors=5:8
param doctors <- 6 in 1 to 20 by 1
param arrivals_an_hour <- 15 in 1 to 60
param days <- 28 in 1 to 3650 by 1

hour <- 60
day <- 24 * hour

... A department has some attendants, a line for them, and a mean time for each patient.
to department(name, attendants, minutes) {staff: resource(name, attendants), minutes: minutes}

reception <- department("reception", 1, 2.5)
triage <- department("triage", 2, 6)
xray <- department("xray", 2, 20)
lab <- department("lab", 1, 14)
doctor <- department("doctor", doctors, 20)
pharmacy <- department("pharmacy", 2, 8)
departments <- [reception, triage, xray, lab, doctor, pharmacy]

... Each patient is handed a schedule at the door. The urgent go to the front of every line.
cases <- [
  {share: 0.45, urgency: 2, schedule: [reception, triage, doctor, pharmacy]},
  {share: 0.25, urgency: 2, schedule: [reception, triage, xray, doctor]},
  {share: 0.20, urgency: 2, schedule: [reception, triage, lab, doctor, pharmacy]},
  {share: 0.10, urgency: 1, schedule: [triage, xray, doctor]},
]
shares <- column(cases, "share")

inside <- 0

to patient(case) [
  new arrived <- now
  inside <- inside + 1
  for visit in case.schedule do
    use visit.staff with priority: case.urgency for lognormal(visit.minutes, visit.minutes / 2)
  inside <- inside - 1
  tally(if case.urgency = 1 then "urgent_stay" else "stay", now - arrived)
]

every exponential(hour / arrivals_an_hour) do act patient(pick(cases, shares))

... Nothing polls: an alarm is tested only when something that it reads has changed.
for d in departments do
  when d.staff.waiting > 15 do count("long_lines")
when inside > 60 do count("overcrowded")

... The weekly report.
to line_at(d) d.staff.name # " " # d.staff.waiting
every 7 * day do
  Show <- "Day " # now / day # ": " # inside # " inside. Lines: " # glue(map(departments, line_at), ", ")

... A floor plan. It holds references (@), so it moves in the workbench at no cost to the run.
person <- [arc(0, 110, 85), arc(0, -150, 150, sweep: 180)]
to people(n, y, colour, most: 10)
  place(copies(person, n, 460, -520, columns: 10, most: most), 500, y, colour: "none", fill: colour)
to room(staff) picture([
  box(0, 0, 5120, 4400, colour: "slategrey", fill: "#f4f7fa"), label(330, 3700, staff.name, 480),
  people(@staff.capacity, 3200, "steelblue"), people(@staff.busy, 2400, "seagreen"),
  line(300, 2800, 4820, 2800, colour: "silver", thickness: 90),
  label(330, 1650, [@staff.waiting, " waiting"], size: 380),
  people(@staff.waiting, 1200, "chocolate", 20),
])
plan <- [label(8192, 4950, [@inside, " inside"], align: "centre"),]
for d in departments, x in [1, 2, 3, 1, 2, 3], y in [1, 1, 1, 0, 0, 0] do
  push(plan, place(room(d.staff), 5376 * x - 5120, 256 + 5300 * y))
Show <- view(plan, [0, 0, 16384, 10212])

simulate(days * day, warmup: day)
