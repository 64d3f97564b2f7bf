... A large bag answers from an index, which must notice when an item changes inside the bag.
b <- bag(); other <- bag()
items <- map(1 to 60, ':i. ["lab", i]')
for item in items do [ put(b, item); put(other, item) ]
to warm(store) for i in 1 to 20 do peek(store, ["nothing", ?], patience: 0)

warm(b)
items[30][1] <- "xray"
Show <- take(b, ["xray", ?], patience: 0)       ... expect: ["xray", 30]
warm(b)
push(items[40], 0)
Show <- take(b, ["lab", ?, ?], patience: 0)     ... expect: ["lab", 40, 0]

... Even after it has left another bag, and a watcher has come and gone.
warm(b); warm(other)
take(other, ["lab", 50])
terminate(when items[50][2] = 0 do Show <- "never")
items[50][2] <- 51
warm(b)
items[50][1] <- "scan"
Show <- take(b, ["scan", ?], patience: 0)       ... expect: ["scan", 51]
