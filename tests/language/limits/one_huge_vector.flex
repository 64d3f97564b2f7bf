v <- 1 to 1e12      ... error: memory
