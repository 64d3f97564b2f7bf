divisor <- 1
to ward() [ formula load <- 12 / divisor; formula twice <- 2 * load; self ]
w <- ward()
... Nobody can read this one, so its errors trouble nobody.
ward()
divisor <- 0
Show <- try w.twice on error e e    ... expect: the formula 'twice' has no value: division by zero
divisor <- 4
Show <- w.twice                     ... expect: 6
... One that only a watcher reads lasts as long as the watcher.
to guard() [ formula high <- divisor > 5; when high do Show <- "high" ]
guard()
for i in 1 to 200 do vector(1000, 0)
divisor <- 6                        ... expect: high
formula total <- w.load + 1         ... error: division by zero
divisor <- 0
