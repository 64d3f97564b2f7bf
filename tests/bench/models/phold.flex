... PHOLD. Each event schedules one more: for its own logical process, or one time in ten for any.
... A site holds many logical processes, and all that an event knows is which of them it is for.
param size <- 1000        ... The simulated time.
param parts <- 8          ... Sites.
param processes <- 1024   ... Logical ones, in each site.

to event(process) [
  while true do [
    count("events")
    new delay <- 0.1 + exponential(0.9)
    if chance(0.1) then return send(dice(1, parts), dice(1, processes), after: delay)
    hold delay
  ]
]

to part(i) [
  for process in 1 to processes do
    for k in 1 to 16 do act event(process) after 0.1 + exponential(0.9)
  while true do act event(take(inbox))
]

sites(part, parts, lookahead: 0.1)
simulate(size)
