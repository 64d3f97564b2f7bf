... One process holds a great many claims, and gives back the oldest first.
n <- 200_000
bed <- resource("bed", n); nurse <- resource("nurse", n)
for r in [bed, nurse] do for i in 1 to n do request(r)
for r in [bed, nurse] do for i in 1 to n do release(r)
... A great many processes hold one each.
for i in 1 to n do act [ request(bed); hold 1; release(bed); hold 5 ]
hold 2
Show <- [bed.busy, nurse.busy, measure("bed.wait.count")]   ... expect: [0, 0, 400000]
