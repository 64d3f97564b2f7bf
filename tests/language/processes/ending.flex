bed <- resource("bed", 1)
... Ended in line, a process leaves it, and its patience no longer keeps the run going.
request(bed)
p <- act [ use bed with patience: 99 for 1 otherwise Show <- "never" ]
hold 1; terminate(p)
Show <- [bed.waiting, measure("bed.gave_up")]       ... expect: [0, 0]
... The first of two that end at one time wins a race; several joiners wake in their order.
a <- act [ hold 1 ]; b <- act [ hold 1 ]
for name in ["x", "y"] do act [ join(b); Show <- name ]
Show <- race([b, a]) = a                            ... expect: true
simulate()
... expect: x
... expect: y
Show <- now                                         ... expect: 2
... simulate(0) returns before anything that is due, and a reset precedes its time's events.
act count("n")
simulate(0)
Show <- measure("n")                                ... expect: 0
act count("n") after 3
simulate(1, warmup: 3)
Show <- measure("n")                                ... expect: 1
... After stop(), the caller goes on until it waits.
act [ stop(); Show <- "still here"; hold 0; Show <- "never" ]
simulate()                                          ... expect: still here
