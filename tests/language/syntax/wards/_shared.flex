Show <- "shared"
new spare <- 1
syntax < "twice" body:b [ b; b ] >
