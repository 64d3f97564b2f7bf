... A million items, taken from the wrong end. Scanning for each would never finish.
n <- 1_000_000
b <- bag()
for i in 1 to n do put(b, if i mod 2 = 0 then i else ["lab", i])
total <- 0
for i in n by -2 to 2 do total <- total + take(b, i) + take(b, [?, i - 1])[2]
Show <- [total, length(b)]              ... expect: [500000500000, 0]
