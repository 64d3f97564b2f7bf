... A million facts, asked about and erased, under watchers that ask about other things.
n <- 1_000_000
woken <- 0
for i in 1 to 10_000 do when length(i.ward is ?) > 0 do woken <- woken + 1
for i in 1 to n do make i.next is i + 1
make ward•7 is "east"
total <- 0
for i in n by -20 to 1 do [ total <- total + (i.next is ?)[1] - i; erase i.next is ? ]
Show <- [total, woken, length(?.? is ?)]    ... expect: [50000, 1, 950001]
