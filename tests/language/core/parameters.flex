... flags: --set doctors=4 --set policy=fast --set open=false
param doctors <- 2 in 1 to 20 by 1
param rate <- 0.5 in 0 to 1
param policy <- "slow" in ["slow", "fast"]
param open <- true
to staff() doctors * 2
Show <- [staff(), rate, policy, open]       ... expect: [8, 0.5, "fast", false]
param beds <- doctors / 8 in 1 to 9 by 1    ... error: must be in 1 to 9 by 1
