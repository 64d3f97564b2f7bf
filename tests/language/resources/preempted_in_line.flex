... The displaced holder is also in line. Its leaving must not pass the freed unit to anyone else.
theatre <- resource("theatre", 2, preempt: "resume")
act [
  try use theatre with priority: 5 do use theatre with priority: 5, units: 2 for 10
  on interrupt cause Show <- cause
]
act [ use theatre with priority: 1 for 10 ]
act [ use theatre with priority: 6 for 1; Show <- "routine " # now ] after 1
act [ use theatre with priority: 0 for 1; Show <- "urgent " # now ] after 2
... expect: preempted
... expect: urgent 3
... expect: routine 4
