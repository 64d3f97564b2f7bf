... A million facts, asked about and erased, under watchers that ask about other things.
n <- 1_000_000
woken <- 0
for i in 1 to 10_000 do when length(i.ward is ?) > 0 do woken <- woken + 1
for i in 1 to n do make i.next is i + 1
make ward•7 is "east"
total <- 0
for i in 1 to n by 10 do total <- total + (i.next is ?)[1] - (?.next is i + 1)[1]
Show <- [total, woken, length(?.? is ?)]    ... expect: [100000, 1, 1000001]
for i in n by -1 to 2 do erase i.next is ?
Show <- ?.? is ?                            ... expect: [["next", 1, 2], ["ward", 7, "east"]]
