... Dining philosophers, as bags that rewrite their contents.
... After Wouter van Oortmerssen's UH. The table and each philosopher is a bag with rules, and a bag
... can be sent in a message. A rule takes all that it needs at once, so nobody is left holding one
... chopstick.
...
...   flexm run philosophers.flex --reps 100 --sweep seats=2:7
param seats <- 5 in 2 to 24 by 1
param thinking <- 10 in 1 to 60
param eating <- 10 in 1 to 60
param minutes <- 1440 in 1 to 100_000
param told <- 12 in 0 to 100_000 by 1       ... How many events to show.

... ---- The language: `rule BAG: [patterns] as NAME => BODY`, and post(BAG, item).

rules <- {}

syntax < "rule" expr:place ":" expr:patterns "as" name:found "=>" body:b
           [ add_rule(place, patterns, ':found. b') ]
       | "rule" expr:place ":" expr:patterns "=>" body:b
           [ add_rule(place, patterns, ':unused. b') ] >

to add_rule(place, patterns, rewrite) [
  if not place in rules then rules[place] <- []
  push(rules[place], {patterns: patterns, rewrite: rewrite})
  react(place)
]

to post(place, item) [
  put(place, item)
  react(place)
]

... Each rewriting is a process of its own, so it may take time.
to react(place) if place in rules then for each in rules[place] do
  while true do [
    new found <- take_all(place, each.patterns)
    if found = none then break
    act [ each.rewrite(found) ]
  ]

... An item for each pattern, or else none of them.
to take_all(place, patterns) [
  new found <- []
  for pattern in patterns do [
    new item <- take(place, pattern, patience: 0)
    if item = none then [
      for taken in found do put(place, taken)
      return none
    ]
    push(found, item)
  ]
  found
]

... ---- The dinner

dining_table <- bag()
doing <- vector(seats, "thinks")
meals <- vector(seats, 0)

to seat_philosopher(seat) [
  new me <- bag()
  new left <- ["chopstick", seat], right <- ["chopstick", seat mod seats + 1]

  rule dining_table: [left, right, ["request", seat, ?]] as found => post(found[3][3], "served")

  rule me: ["thoughtful",] => [
    hold exponential(thinking)
    note(seat, "is hungry")
    post(me, ["hungry since", now])
    post(dining_table, ["request", seat, me])
  ]

  rule me: ["served", ["hungry since", ?]] as found => [
    tally("hunger", now - found[2][2])
    note(seat, "eats")
    hold exponential(eating)
    meals[seat] <- meals[seat] + 1
    note(seat, "thinks")
    post(dining_table, left)
    post(dining_table, right)
    post(me, "thoughtful")
  ]

  post(dining_table, left)
  post(me, "thoughtful")
]

... The table lays itself.
rule dining_table: [["lay", ?],] as found => [
  new seat <- found[1][2]
  seat_philosopher(seat)
  if seat < seats then post(dining_table, ["lay", seat + 1])
]
post(dining_table, ["lay", 1])

... ---- What is seen of it

colours <- {"thinks": "lightsteelblue", "is hungry": "chocolate", "eats": "seagreen"}
plates <- map(1 to seats, ':seat. arc(0, 0, min(1300, 16000 / seats), fill: colours.thinks)')

to note(seat, activity) [
  doing[seat] <- activity
  plates[seat].fill <- colours[activity]
  track("eating", length(filter(doing, ':x. x = "eats"')))
  if told > 0 then Show <- fixed(now, 2) # ": philosopher " # seat # " " # activity
  told <- told - 1
]

scene <- [arc(0, 0, 4200, fill: "wheat"),]
for seat in 1 to seats do [
  new angle <- 2 * pi * seat / seats, count <- label(0, -150, @meals[seat], align: "centre")
  push(scene, place([plates[seat], count], 5800 * sin(angle), 5800 * cos(angle)))
  push(scene, place(line(0, 2400, 0, 3900, thickness: 90), 0, 0, turn: (0.5 - seat) * 360 / seats))
]
for activity in colours, y in [700, -100, -900] do
  push(scene, [arc(-1000, y + 130, 220, fill: colours[activity]), label(-550, y, activity)])
Show <- place(scene, 8192, 8192)

track("eating", 0)
simulate(minutes)
Show <- "Meals: " # glue(meals, " ")
result("meals", sum(meals))
