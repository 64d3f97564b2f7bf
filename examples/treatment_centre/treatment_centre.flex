... An urgent care centre, with its arrivals and staffing options in spreadsheets.
...
...   flexm run treatment_centre.flex --scenarios scenarios.csv --reps 500 --out results
...
... The centre is from B. L. Nelson (2013), Foundations and Methods of Stochastic Simulation. The
... parameters and arrivals.csv are those of treat-sim 2.2.0, by Monks and Harper (MIT licence).
... Times are in minutes.

param triage_bays <- 1 in 1 to 20 by 1
param clerks <- 1 in 1 to 20 by 1
param exam_rooms <- 3 in 1 to 20 by 1
param treatment_cubicles <- 1 in 1 to 20 by 1
param trauma_bays <- 2 in 1 to 20 by 1
param trauma_cubicles <- 1 in 1 to 20 by 1
param trauma_share <- 0.12 in 0 to 1
param treated_share <- 0.6 in 0 to 1
param arrivals_file <- "arrivals.csv"

triage <- resource("triage", triage_bays)
registration <- resource("registration", clerks)
examination <- resource("examination", exam_rooms)
treatment <- resource("treatment", treatment_cubicles)
stabilisation <- resource("stabilisation", trauma_bays)
trauma_treatment <- resource("trauma treatment", trauma_cubicles)

to patient() [
  new arrived <- now
  use triage for exponential(3)
  if chance(trauma_share) then [
    use stabilisation for exponential(90)
    use trauma_treatment for lognormal(30, 2)
    tally("stay with trauma", now - arrived)
  ] else [
    use registration for lognormal(5, sqrt(2))
    use examination for normal(16, sqrt(3), min: 0)
    if chance(treated_share) then use treatment for lognormal(13.3, sqrt(2))
    tally("stay without trauma", now - arrived)
  ]
  count("patients discharged")
]

... The centre opens empty at 6 AM. The table has 18 hours, and the 19th takes its first rate again.
arrivals_per_hour <- column(table(arrivals_file), "arrival_rate")
every next_arrival(arrivals_per_hour, 60) do act patient()
simulate(19 * 60)
