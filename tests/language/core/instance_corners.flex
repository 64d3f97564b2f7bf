to why(f) try f() on error e e
to patient(age, arrived: now) [ new seen <- 0; to older() age + 1; leave; seen <- seen + 1 ]
hold 3
p <- @patient(40)
hold 1
Show <- [p.arrived, p.seen, p.older()]  ... expect: [3, none, 41]
p(); p.seen <- 10; p.age <- 50; p()
Show <- [p.seen, p.older()]             ... expect: [11, 51]
Show <- why('p()')                      ... expect: the instance 'patient' has terminated, so it cannot be called
Show <- why('p.agee')                   ... expect: the instance 'patient' has no attribute 'agee'; did you mean 'age'?
for x in p do Show <- "never"
to loops() g()
g <- @loops()
Show <- why('g()')                      ... expect: the instance 'loops' is already running, so it cannot be called
Show <- state(g)                        ... expect: terminated
q <- act patient(1)
Show <- why('q()')                      ... expect: the process 'patient' is a process, and a process cannot be called; wait for it with join
to object() [ new n <- 1; to me() self; self ]
o <- object()
Show <- [o.me() = o, kind(o)]           ... expect: [false, "instance"]
to own() [ new n <- 7; leave self ]
i <- @own()
Show <- i() = i                         ... expect: true
