... Changing an item that has left a bag does not cost the bag its index.
n <- 100_000
b <- bag()
for i in 1 to n do put(b, [i, 0])
for i in n by -1 to 1 do [
  new item <- take(b, [i, ?])
  item[2] <- i
  put(b, item)
]
Show <- [take(b), length(b)]            ... expect: [[100000, 100000], 99999]
