... A region of hospitals and its trauma centre, each a site that may run on a worker of its own.
... Times are in minutes. Try: flexm run region.flex --reps 20 --sweep divert_at=2,4,100
param hospitals <- 6 in 2 to 5000 by 1
param arrivals_an_hour <- 12 in 1 to 1200   ... At each hospital.
param divert_at <- 4 in 0 to 1000 by 1      ... The line for a doctor that closes the ambulance bay.
param days <- 14 in 1 to 3650 by 1

hour <- 60
day <- 24 * hour

... No journey, and no news of a diversion, takes less than this. That is the lookahead.
shortest_drive <- 15
to drive() shortest_drive + exponential(10)

... The hospitals stand on a ring road, and the trauma centre is the last site.
centre <- hospitals + 1
to neighbours(i) [(i - 2) mod hospitals + 1, i mod hospitals + 1]

... Enough attendants to be busy about that share of the time.
to staffing(an_hour, minutes, share) ceil(an_hour * minutes / hour / share)

to hospital(i) [
  new triage <- resource("triage", staffing(arrivals_an_hour, 4, 0.8))
  new doctor <- resource("doctor", staffing(arrivals_an_hour, 24, 0.85))
  new is_diverting <- false
  new full_neighbours <- {}

  to patient(case) [
    if not case.by_ambulance then use triage for lognormal(4, 2)
    use doctor with priority: case.urgency for lognormal(24, 12)
    if case.is_trauma then [
      count("transfers")
      send(centre, case, after: drive())
    ]
    else tally(if case.by_ambulance then "ambulance_stay" else "stay", now - case.began)
  ]

  ... A crew is turned away once at most, and only toward a hospital that it believes is open.
  to ambulance(case) [
    new open <- filter(neighbours(i), ':j. not (j in full_neighbours)')
    if is_diverting and not case.was_diverted and length(open) > 0 then [
      count("diversions")
      case.was_diverted <- true
      send(pick(open), case, after: drive())
    ]
    else act patient(case)
  ]

  to arrival() [
    new by_ambulance <- chance(0.25)
    new case <- {began: now, by_ambulance: by_ambulance, was_diverted: false,
                 urgency: if by_ambulance then 1 else 2, is_trauma: by_ambulance and chance(0.08)}
    if by_ambulance then ambulance(case) else act patient(case)
  ]

  to announce(is_full) [
    is_diverting <- is_full
    track("diverting", if is_full then 1 else 0)
    for j in neighbours(i) do send(j, {hospital: i, is_full: is_full}, after: shortest_drive)
  ]

  to hear(news) [
    if news.is_full then full_neighbours[news.hospital] <- true
    else if news.hospital in full_neighbours then remove(full_neighbours, news.hospital)
  ]

  track("diverting", 0)
  when doctor.waiting > divert_at do if not is_diverting then announce(true)
  when doctor.waiting = 0 do if is_diverting then announce(false)
  every exponential(hour / arrivals_an_hour) do arrival()
  while true do [
    new message <- take(inbox)
    if "is_full" in message then hear(message) else ambulance(message)
  ]
]

to trauma_centre() [
  new theatre <- resource("theatre", staffing(hospitals * arrivals_an_hour * 0.02, 120, 0.75))
  to operation(case) use theatre do [
    tally("time_to_theatre", now - case.began)
    hold lognormal(120, 45)
  ]
  while true do act operation(take(inbox))
]

sites(':i. if i = centre then trauma_centre() else hospital(i)', centre, lookahead: shortest_drive)
simulate(days * day, warmup: day)

... Between calls of simulate, the tallies and counts of all sites are pooled.
Show <- measure("diversions") # " ambulances diverted, " # measure("transfers") # " transfers"
