param size <- 1000
to nothing(i) i
Show <- "forks=" # length(spread(nothing, [1 to size]))
