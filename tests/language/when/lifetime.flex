level <- 0
to guard() [ when level > 0 do Show <- "seen at " # now; hold 5 ]
to hasty() [ when level > 0 do Show <- "never"; none ]  ... warning: ends with the process
act guard(); act hasty()
hold 1; level <- 1; level <- 0      ... expect: seen at 1
hold 5; level <- 1; level <- 0
when level > 1 do Show <- "after the main process"
act [ hold 1; level <- 2 ]          ... expect: after the main process
