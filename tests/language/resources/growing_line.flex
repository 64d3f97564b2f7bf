swamped <- resource("swamped", 1)   ... warning: grew throughout
coping <- resource("coping", 1)
every exponential(1) do [ act [ use swamped for exponential(1.3) ]; act [ use coping for exponential(0.9) ] ]
simulate(5000, warmup: 100)
