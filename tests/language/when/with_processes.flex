... A body interrupts the writer, which meets that at its next wait.
level <- 0
p <- act [ try [ level <- 1; Show <- "went on"; hold 5 ] on interrupt c Show <- [c, now] ]
when level = 1 do interrupt(p, "alarm")
join(p)
... expect: went on
... expect: ["alarm", 0]

... A body that ends its own maker ends the watcher, and goes on itself.
guard <- act [ new me <- current; when level = 2 do [ terminate(me); Show <- "relieved" ]; leave ]
hold 0
level <- 2; level <- 0; level <- 2              ... expect: relieved

... A coroutine that waits for a condition makes its caller wait.
to levels() while true do [ new old <- level; hold until level != old; leave level ]
act [ for x in @levels() do [ Show <- [x, now]; if x = 4 then break ] ]
hold 1; level <- 3; hold 1                      ... expect: [3, 1]
... True only for a moment, it is false again at the waiter's turn.
level <- 9; level <- 3; hold 1
level <- 4; hold 1                              ... expect: [4, 3]

... Interrupted between the write and its turn, it does not go past the condition.
p <- act [ try [ hold until level = 5; Show <- "past" ] on interrupt c Show <- c ]
hold 0; level <- 5; interrupt(p, "too late"); hold 0        ... expect: too late

... A built-in is one write, and a body that waits does not stop the next firing.
v <- [1, 2, 3]
when v[1] = v[2] do Show <- "half shifted"
insert(v, 1, 0); remove(v, 1)
when level = 6 do [ hold 1; Show <- "rang" ]
level <- 6; level <- 0; level <- 6
simulate()
... expect: rang
... expect: rang
