to why(f) try f() on error e e
to sleeper() [ hold 5; Show <- "up at " # now ]
p <- @sleeper()
act p; act p after 3
Show <- why('hold current for 1')   ... expect: 'hold p for t' needs a passive or dismissed process, but a process is active
join(p)                             ... expect: up at 5
Show <- why('act p')                ... expect: the process 'sleeper' has terminated, so it cannot be started again
Show <- why('hold p for 1')         ... expect: 'hold p for t' needs a passive or dismissed process, but the process 'sleeper' is terminated
Show <- why('act sleeper')          ... expect: 'act' needs a call or an instance, not the procedure 'sleeper'; add ( ) to call it
Show <- why('hold "a"')             ... expect: the time to hold must be a number, not the text "a"
Show <- join(act [ why('simulate(1)') ])    ... expect: only the main process may call simulate; another process waits with hold
n <- 1
to show(x) Show <- x
act show(n); n <- 2; hold 0         ... expect: 1
never <- act [ hold infinity ]
join(act count("built-in") after 2)
Show <- [now, measure("built-in"), state(never)]    ... expect: [7, 1, "dismissed"]
stop()
simulate()
Show <- now                         ... expect: 7
for i in 1 to 10 do hold 0.1
Show <- now < 8                     ... expect: true
