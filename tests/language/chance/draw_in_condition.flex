beds <- 1
when beds > 0 and chance(0.5) do Show <- "lucky"  ... error: condition
