... Finds the cheapest staffing for Kay's hospital, by trying many on all the workers at hand.
... Times are in minutes. Try: flexm run staffing.flex --set waiting_cost=20
param arrivals_an_hour <- 15 in 1 to 60
param waiting_cost <- 60 in 0 to 1000        ... for each hour that a patient stays
param days <- 28 in 2 to 365 by 1

hour <- 60
day <- 24 * hour

departments <- [
  {name: "reception", minutes: 2.5, wage: 20},
  {name: "triage", minutes: 6, wage: 35},
  {name: "xray", minutes: 20, wage: 45},
  {name: "lab", minutes: 14, wage: 35},
  {name: "doctor", minutes: 20, wage: 110},
  {name: "pharmacy", minutes: 8, wage: 40},
]
... A schedule lists departments by their places above.
cases <- [
  {share: 0.45, urgency: 2, schedule: [1, 2, 5, 6]},
  {share: 0.25, urgency: 2, schedule: [1, 2, 3, 5]},
  {share: 0.20, urgency: 2, schedule: [1, 2, 4, 5, 6]},
  {share: 0.10, urgency: 1, schedule: [2, 3, 5]},
]

... Each fork has random streams of its own. So the patients are drawn once, here, and every
... staffing meets the same ones: a difference in cost is then the staffing's doing.
to time_at(d) lognormal(departments[d].minutes, departments[d].minutes / 2)
to draw_patients() [
  new patients <- []
  new shares <- column(cases, "share")
  while length(patients) < arrivals_an_hour * 24 * days do [
    new case <- pick(cases, shares)
    push(patients, {
      gap: exponential(hour / arrivals_an_hour), case: case, times: map(case.schedule, time_at),
    })
  ]
  patients
]

... One run of the hospital, in a machine of its own. It gives the cost of an hour.
to cost_of(patients, staffing) [
  new staff <- []
  new wages <- 0
  for d in departments, attendants in staffing do [
    push(staff, resource(d.name, attendants))
    wages <- wages + d.wage * attendants
  ]
  new stayed <- 0
  to patient(p) [
    new arrived <- now
    for d in p.case.schedule, time in p.times do use staff[d] with priority: p.case.urgency for time
    stayed <- stayed + now - arrived
  ]
  to door() for p in patients do [ hold p.gap; act patient(p) ]
  act door()
  simulate()
  wages + waiting_cost * stayed / (days * day)
]

... The search starts from the fewest attendants that can keep up with the work.
to fewest(d) [
  new share <- sum(column(filter(cases, ':case. d in case.schedule'), "share"))
  floor(arrivals_an_hour * share * departments[d].minutes / hour) + 1
]
to with_one_more(staffing, d) [
  new larger <- copy(staffing)
  larger[d] <- larger[d] + 1
  larger
]

places <- [1 to length(departments)]
patients <- draw_patients()
best <- map(places, fewest)
lowest <- join(fork(cost_of, patients, best))
Show <- "Fewest: " # best # " at " # round(lowest) # " an hour"

improving <- true
while improving do [
  candidates <- map(places, with_one_more(best, ?))
  costs <- spread(cost_of(patients, ?), candidates)
  improving <- min(costs) < lowest
  if improving then [
    d <- find(costs, min(costs))
    best <- candidates[d]
    lowest <- costs[d]
    Show <- "One more in " # departments[d].name # ": " # round(lowest)
  ]
]

... The winner was chosen for doing well with those patients, so it is judged on others.
result("cost", join(fork(cost_of, draw_patients(), best)))
for d in departments, attendants in best do result(d.name, attendants)
