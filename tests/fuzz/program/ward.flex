bed <- resource("bed", 2, preempt: "resume"); b <- bag(capacity: 2); level <- 0
layer slow [ to minutes(x) pass(x) * 2 ]
to minutes(x) x + 1
to visit(u, t: 2) try use bed with priority: u, patience: 4 for minutes(t) otherwise count("left")
  on interrupt why Show <- why
formula twice <- level * 2
when twice > 4 do put(b, [now, level])
p <- every exponential(1) do [ level <- dice(0, 4); within slow do act visit(level) ]
act [ hold until bed.waiting > 1; Show <- take(b, [?, 3], patience: 5); interrupt(p, "stop") ]
simulate(20, warmup: 2)
