beds <- 1
hold until beds > exponential(4)  ... error: condition
