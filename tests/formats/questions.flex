... Typed at a REPL in the fixtures' context. answers.txt has what it must show.
[now, doctors, policy, typed]
numbers
person
[length(ring), length(ring[2][2])]
column(rates, "rate")
[val•place, val•nibble, doubled[21]]
son•"Bob" ≡ ?
[next(), add_one(2), square(), unstarted()]
savings.deposit(5); savings.balance
parse(total, "1 + 2 + 3")
repeat 2 times within louder do Show <- greeting() # add(1)
import "units.flex"
hours(2)
[join(promised), keys(plan) = keys(box(0, 0, 1, 1))]
map([sleeper, reader, drinker, lodger, queuer, waiter, joiner, racer, dreamer, caller], state)
[peek(mail), blood.level, bed.busy, bed.waiting]
put(mail, ["new", 2]); put(blood, 4); act lodger; level <- 3; interrupt(dreamer, "alarm")
simulate(380)
for line in story do Show <- line
[uniform(0, 1), uniform(0, 1, stream: arrivals)]
map(["warm", "left", "stay.count", "stay.mean", "stay.p90", "line.max"], measure)
map(["doctor.utilisation", "doctor.wait.mean", "patient.started", "blood.level.mean"], measure)
