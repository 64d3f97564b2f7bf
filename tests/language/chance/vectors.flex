v <- 1 to 30
mixed <- shuffle(v)
Show <- [v = (1 to 30), mixed = v, sort(mixed) = v]  ... expect: [true, false, true]

... What is picked is the element itself.
row <- {ward: 3}
Show <- pick([row]) = row  ... expect: true
Show <- pick(weights: [0, 1], values: ["a", "b"])  ... expect: b

... Every way of changing a long vector is seen by the next draw, however often it was used before.
to picks(weights) [
  new seen <- {}
  for i in 1 to 200 do seen[pick(1 to length(weights), weights)] <- true
  sort(keys(seen))
]
w <- vector(40, 0)
w[3] <- 1
Show <- picks(w)  ... expect: [3]
w[7] <- 1
Show <- picks(w)  ... expect: [3, 7]
push(w, 1)
Show <- picks(w)  ... expect: [3, 7, 41]
remove(w, 1)
Show <- picks(w)  ... expect: [2, 6, 40]
insert(w, 4, 1)
Show <- picks(w)  ... expect: [2, 4, 7, 41]
pop(w)
Show <- picks(w)  ... expect: [2, 4, 7]
place <- @w[2]
Show <- picks(w)  ... expect: [2, 4, 7]
val•place <- 0
Show <- picks(w)  ... expect: [4, 7]
other <- copy(w)
other[4] <- 0
Show <- picks(other) # picks(w)  ... expect: [7, 4, 7]

... So it is while watchers of the vector come and go.
watcher <- when w[1] > 5 do Show <- "heavy"
Show <- picks(w)  ... expect: [4, 7]
w[9] <- 1
Show <- picks(w)  ... expect: [4, 7, 9]
terminate(watcher)
w[9] <- 0
when w[1] > 5 do Show <- "heavy"
Show <- picks(w)  ... expect: [4, 7]
w[1] <- 1e30      ... expect: heavy
Show <- picks(w)  ... expect: [1]

... One vector may serve as both weights and data.
data <- vector(40, 2)
for i in 1 to 5 do [ pick(data, data); empirical(data) ]
Show <- empirical(data)  ... expect: 2
for i in 1 to 40 do data[i] <- 5
Show <- empirical(data)  ... expect: 5

... A new vector is never taken for a dead one.
wrong <- 0
for n in 1 to 3000 do [
  new fresh <- vector(50, n)
  for i in 1 to 3 do if empirical(fresh) != n then wrong <- wrong + 1
]
Show <- wrong  ... expect: 0
