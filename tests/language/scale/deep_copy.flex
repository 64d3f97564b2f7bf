list <- none
for i in 1 to 500_000 do list <- {rest: [list, i]}
twin <- copy(list)
depth <- 0
while twin != none and twin != list do [ twin <- twin.rest[1]; list <- list.rest[1]; depth <- depth + 2 ]
Show <- depth                           ... expect: 1000000
