... Every kind of object and of wait that an image can hold, all alive at once at time 5.
... What it shows after that must never change: format1.image is this model, frozen then.
syntax < "twice" body:b [ b; b ] >
to greeting() "base"
layer polite [ to greeting() "please " # pass() ]

desk <- resource("desk", 2, limit: 9)
theatre <- resource("theatre", 1, preempt: "resume")
ward <- resource("ward", 3)
shifts(ward, [[0, 3], [6, 4]], repeat: 9)
blood <- stock("blood", 2, capacity: 5)
post <- bag(capacity: 2)
tray <- bag()
dice <- stream("dice")
bits <- segment()
field <- describe(bits, 30, 6)
cells <- {}
sparse <- mapping(':i. hold 2; cells[i]', ':i, :x. cells[i] <- x')
make "ann".age is 41
make "bob".age is 41
Show <- ?.age is 41
level <- 0
formula double <- 2 * level
alias <- @level
ring <- [1.5, -0, -7, 1e300, "é", none, true, {a: 1}]
push(ring, ring)
add <- ':a, :b, :c. a + b + c'(1, ?, c: 3)

to visitor(urgency, stay: 1.5) [
  new arrived <- now
  formula late <- now > arrived + 4
  use desk with priority: urgency, patience: 6 for stay + exponential(1) otherwise count("left")
  tally("stay", now - arrived - 2)
  track("level", level)
  late
]
to operation(urgency, length) use theatre with priority: urgency for length
to sleeper() [ request(ward, units: 2); try hold 100 on interrupt why [ release(ward); why ] ]
to inner() for i in 1 to 9 by 2 do [ hold 2; leave i ]
to outer() within polite do for i in @inner() do leave greeting() # i
to counter() [ new n <- 0; to next() n <- n + 1; while true do [ next(); leave n ] ]
route <- < *( "walk" number:t [ hold t; now ] ) >

visitors <- map([3, 1, 2, 2, 0, 1, 4], ':u. act visitor(u, stay: 3)')
act operation(5, 8)
act operation(1, 3) after 4
sleepers <- [act sleeper(), act sleeper()]
ticks <- @counter()
twice ticks()
idle <- act [ leave; Show <- "woken at " # now ]
act [ for g in @outer() do Show <- g ]
act [ Show <- parse(route, "walk 4 walk 3") ]
act [ Show <- sort([3, 1, 2], key: ':x. hold 2; -x') ]
act [ sparse[7] <- "seven"; hold 4; Show <- sparse[7] ]
act [ Show <- take(blood, 4, patience: 9) ]
act [ hold 4; put(blood, 5) ]
act [ for x in ["a", "b", "c"] do put(post, x) ]
act [ Show <- take(tray, ["job", ?], patience: 30) ]
act [ Show <- take(tray, ':x. x = 8') ]
act [ Show <- peek(tray, patience: 7) ]
act [ hold until level >= 3 or now >= 20; Show <- "level " # double ]
act [ Show <- join(visitors) ]
act [ Show <- kind(race(sleepers)) ]
when desk.waiting < 1 do Show <- "no line at " # now
when now >= 11 do Show <- "eleven"
beat <- every 2 do [ level <- level + 1; field.val <- level ]
done <- act [ 7 ]
later <- eval("':x. x + level'")

simulate(7, warmup: 1)
interrupt(sleepers[1], "up")
act idle
for x in [8, ["job", 1]] do put(tray, x)
Show <- [take(post), ticks(), add(2), later(1), alias.val, field.val, join(done)]
Show <- [uniform(0, 1, stream: dice) < 1, ?.age is 41, ring, eval("twice ticks()")]
simulate(14)
Show <- [measure("stay.mean"), measure("desk.wait.p90"), measure("ward.utilisation"), blood.level]
