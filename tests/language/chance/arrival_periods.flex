... Over many cycles each period gets its own count, and an empty one gets none.
counts <- [2, 0, 0.25, 8, 0]
seen <- vector(5, 0)
every next_arrival(counts, 0.1) do [
  new period <- floor(now / 0.1) mod 5 + 1
  seen[period] <- seen[period] + 1
]
cycles <- 8000
simulate(cycles * 0.5)
for count in counts, found in seen do
  assert(abs(found - count * cycles) <= 4 * sqrt(count * cycles), "found " # found)
Show <- seen[2] + seen[5]  ... expect: 0

... A change to the counts holds from the next call.
for i in 1 to 5 do counts[i] <- 0
Show <- next_arrival(counts, 0.1)  ... expect: infinity
