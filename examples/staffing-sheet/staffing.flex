... The hospital's staffing, costed in a sheet. Open it with: flexm serve staffing.sheet
... Times are in minutes. The sheet's grid of departments stands in for departments.csv.
param doctors <- 6 in 1 to 20 by 1
param nurses <- 2 in 1 to 10 by 1
param technicians <- 1 in 1 to 10 by 1
param arrivals_an_hour <- 15 in 1 to 60

day <- 24 * 60

staff <- {reception: 1, triage: nurses, xray: 2, lab: technicians, doctor: doctors, pharmacy: 2}
departments <- {}
for row in table("departments.csv") do
  departments[row.department] <- {
    staff: resource(row.department, staff[row.department]),
    minutes: row.minutes,
  }

cases <- [
  {share: 0.45, urgency: 2, schedule: ["reception", "triage", "doctor", "pharmacy"]},
  {share: 0.25, urgency: 2, schedule: ["reception", "triage", "xray", "doctor"]},
  {share: 0.20, urgency: 2, schedule: ["reception", "triage", "lab", "doctor", "pharmacy"]},
  {share: 0.10, urgency: 1, schedule: ["triage", "xray", "doctor"]},
]
shares <- column(cases, "share")

inside <- 0

to count_in(change) [
  inside <- inside + change
  track("inside", inside)
]

to patient(case) [
  new arrived <- now
  count_in(1)
  for name in case.schedule do [
    new visit <- departments[name]
    use visit.staff with priority: case.urgency for lognormal(visit.minutes, visit.minutes / 2)
  ]
  count_in(-1)
  tally("stay", now - arrived)
]

every exponential(60 / arrivals_an_hour) do act patient(pick(cases, shares))
simulate(28 * day, warmup: day)
