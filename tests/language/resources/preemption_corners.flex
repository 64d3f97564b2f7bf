theatre <- resource("theatre", 2, preempt: "resume")
to crash(t, n: 2) use theatre with priority: -1, units: n for t

... One request that takes two claims of a process interrupts it once.
act crash(1) after 1
try [ request(theatre); request(theatre); hold 5 ] on interrupt c Show <- [c, now]  ... expect: ["preempted", 1]
hold 9
Show <- try release(theatre) on error e "nothing to release"    ... expect: nothing to release

... A displaced holder ignores its patience, and its wait is counted once.
act crash(20) after 1
use theatre with patience: 2 for 4 otherwise Show <- "gave up"
Show <- [now, measure("theatre.wait.count")]                    ... expect: [34, 5]

... Interrupted while displaced, it leaves the line.
p <- act [ try use theatre for 10 on interrupt c Show <- [c, theatre.waiting] ]
act crash(5) after 1
hold 2
Show <- [state(p), try hold p for 1 on error e "refused"]       ... expect: ["suspended", "refused"]
interrupt(p, "home"); hold 4                                    ... expect: ["home", 0]

... Its wake-up moved by `hold p for`, it has that much left to serve.
p <- act [ use theatre with units: 2 for 100; now ]
hold 1; hold p for 5
act crash(2, n: 1) after 1
Show <- join(p)                                                 ... expect: 48

... Displaced between the grant and its turn, it serves its whole time later.
p <- act [ use theatre with units: 2 for 3; now ] after 1
use theatre with units: 2 for 2
crash(1)
Show <- join(p)                                                 ... expect: 54

... Equal urgency displaces nobody, and neither does a request behind the head of the line.
act [ use theatre with priority: -1 for 5 ]
act [ use theatre with priority: 7 for 5 ]
act [ use theatre with priority: -1, units: 2 for 1 ]
hold 1
Show <- request(theatre, priority: 0, patience: 0)              ... expect: false
