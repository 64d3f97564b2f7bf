param size <- 1000
to nothing(i) i
result("forks", length(spread(nothing, [1 to size])))
