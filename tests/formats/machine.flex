... Leaves a machine with every kind of state, for the fixtures. See make_fixtures.py.
import "units.flex"

param doctors <- 2 in 1 to 9 by 1
param policy <- "fair" in ["fair", "urgent"]

... Values
numbers <- [0, -1.5, 1e21, 1e-7, infinity, true, false, none]
person <- {name: "Åsa 病", "first visit": 3, tags: ["a", ["b"]]}
ring <- [1]; push(ring, ring)
rates <- table("rates.csv")
place <- @person.name
bits <- segment(); nibble <- describe(bits, 4, 4); val•nibble <- 11
doubled <- mapping(':i. i * 2', ':i, :x. none')
make son•"Bob" ≡ "Bill"
make son•"Bob" ≡ "Ben"

... Procedures, objects and coroutines
to counter() [ new n <- 0; 'n <- n + 1; n' ]
next <- counter(); next()
to add(a, b: 10) a + b
add_one <- add(1, ?)
to account(balance) [ to deposit(x) balance <- balance + x; self ]
savings <- account(100)
to squares() for i in 1 to 9 do leave i * i
square <- @squares(); square()
unstarted <- @add(2, 3)

... Grammars, syntax and layers
total <- < number:a *( "+" number:b [a <- a + b] ) [a] >
syntax < "repeat" expr:n "times" body:b [ for i in 1 to n do b ] >
to greeting() "hello"
layer loud [ to greeting() upper(pass()) ]
layer louder inherits loud [ to add(a, b: 10) 0 ]

... A queue, with shifts, patience and preemption
doctor <- resource("doctor", doctors, preempt: "resume")
shifts(doctor, [[0, 2], [hours(2), 1]], repeat: hours(4))
arrivals <- stream("arrivals")
to patient(urgency) [
  new arrived <- now
  use doctor with priority: urgency, patience: 40 for exponential(9) otherwise count("left")
  tally("stay", now - arrived)
  track("line", doctor.waiting)
]
door <- every exponential(4, stream: arrivals) do act patient(dice(0, 2))

... Every other kind of wait
mail <- bag(); put(mail, ["old", 1])
blood <- stock("blood", 3, capacity: 10)
bed <- resource("bed", 1)
level <- 0
formula twice_level <- level * 2
story <- []
to tell(what) push(story, what # " at " # now)

sleeper <- act [ within loud do [ hold 130; tell(greeting()) ] ]
reader <- act [ tell(take(mail, ["new", ?])) ]
drinker <- act [ take(blood, 5); tell("blood") ]
lodger <- act [ request(bed); leave; release(bed); tell("bed free") ]
queuer <- act [ use bed for 1; tell("bed used") ]
waiter <- act [ hold until twice_level > 4; tell("level") ]
joiner <- act [ join([sleeper, waiter]); tell("joined") ]
racer <- act [ race([sleeper, reader]); tell("raced") ]
dreamer <- act [ try hold infinity on interrupt cause tell(cause) ]
to slowly() [ hold 140; leave "slow" ]
caller <- act [ new g <- @slowly(); tell(g()) ]
alarm <- when now >= 150 do tell("clock")
guard <- when level > 2 do tell("watcher")

... A call not yet joined, and a picture
promised <- fork(add, 4)
plan <- box(0, 0, 2, 1)

simulate(100, warmup: 20)
result("warm", now)
save("rates", {rows: rates, add: add_one})
