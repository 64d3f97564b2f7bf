n <- 0
when n = 1 do [ n <- 0; n <- 1 ]    ... error: 200 deep
n <- 1
