... Routes decided on the way, from facts about who can treat what.
... At each step a patient goes to the least busy of those who can help, and may be referred on.
... Times are in minutes.
...
...   flexm run referrals.flex --reps 100 --sweep cross_trained=false,true
param arrival_gap <- 12
param cross_trained <- false
param days <- 30

ann <- resource("Ann", 1)
raj <- resource("Raj", 1)
mei <- resource("Mei", 1)

make ann.treats is "fever"
make ann.treats is "dressing"
make raj.treats is "fever"
make raj.treats is "injury"
make mei.treats is "fracture"
make mei.treats is "infection"

... One more fact is the whole of this policy.
if cross_trained then make ann.treats is "injury"

minutes <- {fever: 10, injury: 16, infection: 25, fracture: 30, dressing: 6}

... What a visit may lead to, and how likely that is.
make "fever".leads_to is ["infection", 0.2]
make "injury".leads_to is ["fracture", 0.3]
make "injury".leads_to is ["dressing", 0.5]
make "fracture".leads_to is ["dressing", 1]

to least_busy(staff) sort(staff, key: ':person. person.busy + person.waiting')[1]

... Gives the next condition to be seen to, or none if the patient may go home.
to referral(condition) [
  new draw <- uniform(0, 1)
  for outcome in condition.leads_to is ? do [
    if draw < outcome[2] then return outcome[1]
    draw <- draw - outcome[2]
  ]
  none
]

to patient() [
  new arrived <- now
  new condition <- pick(["fever", "injury"])
  while condition != none do [
    use least_busy(?.treats is condition) for exponential(minutes[condition])
    count("treated " # condition)
    condition <- referral(condition)
  ]
  tally("stay", now - arrived)
]

every exponential(arrival_gap) do act patient()
simulate(days * 1440, warmup: 1440)
