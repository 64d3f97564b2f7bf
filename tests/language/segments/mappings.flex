cells <- {}
sparse <- mapping(':i, :j. cells[i # "," # j]', ':i, :j, :x. hold 1; cells[i # "," # j] <- x')
when sparse[2, 3] = 7 do Show <- "seven at " # now
sparse[2, 3] <- 7                       ... expect: seven at 1
Show <- [sparse[2, 3], sparse[3, 2]]    ... expect: [7, none]
mapping(abs, 1)                         ... error: 'write' of mapping must be a procedure
