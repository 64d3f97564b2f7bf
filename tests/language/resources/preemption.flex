theatre <- resource("theatre", 3, preempt: "resume", limit: 0)
to case(name, urgency, n, t) [
  use theatre with priority: urgency, units: n for t otherwise Show <- now # " no room for " # name
  Show <- now # " " # name
]
act case("a", 5, 1, 10); act case("b", 5, 1, 10); act case("c", 1, 1, 20)
... Too few are less urgent, so nobody is displaced.
act case("big", 2, 3, 1) after 1
... Of equals the latest goes, and rejoins the line whatever its limit.
act case("crash", 2, 1, 3) after 2
simulate()
... expect: 1 no room for big
... expect: 1 big
... expect: 5 crash
... expect: 10 a
... expect: 13 b
... expect: 20 c
Show <- measure("theatre.wait.count")   ... expect: 4
act [ try use theatre with priority: 9, units: 3 do hold 9 on interrupt c Show <- [c, theatre.busy] ]
hold 1
use theatre for 1                       ... expect: ["preempted", 1]
