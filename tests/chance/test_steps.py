"""Every draw moves its stream by one step, however many bits it needs, and no other stream."""

DRAWS = [
    "uniform(0, 1)",
    "uniform(2, 2)",
    "exponential(3)",
    "exponential(0)",
    "normal(0, 1)",
    "normal(0, 0)",
    "normal(0, 1, min: 9)",
    "normal(0, 1, min: 1, max: 1)",
    "lognormal(3, 1)",
    "lognormal(3, 0)",
    "triangular(0, 1, 3)",
    "triangular(1, 1, 1)",
    "pert(0, 1, 3)",
    "pert(1, 1, 1)",
    "gamma(0.2, 1)",
    "gamma(5, 1)",
    "erlang(9, 1)",
    "weibull(2, 1)",
    "beta(0.5, 3)",
    "poisson(0)",
    "poisson(9)",
    "poisson(1e6)",
    "binomial(0, 0.5)",
    "binomial(9, 1)",
    "binomial(1e6, 0.3)",
    "dice(1, 1)",
    "dice(0, 2 ^ 53)",
    "chance(0)",
    "chance(0.5)",
    "pick([1])",
    "pick([1, 2], [1, 3])",
    "pick(long, long)",
    "shuffle([])",
    "shuffle(long)",
    "empirical([1])",
    "empirical(long)",
    "next_arrival([0], 1)",
    "next_arrival([0, 0.01], 1)",
]

PROBE = """Show <- uniform(0, 1) # " " # uniform(0, 1, stream: stream("s"))"""


def probes(run, statements):
    """Where the process's stream and a named one stand after each statement, run 200 times."""
    lines = [f"for i in 1 to 200 do {statement}\n{PROBE}\n" for statement in statements]
    return run("long <- 1 to 100\n" + "".join(lines))


def test_the_stream_of_the_process(run):
    assert probes(run, DRAWS) == probes(run, ["uniform(0, 1)"] * len(DRAWS))


def test_a_named_stream(run):
    named = [draw.removesuffix(")") + ', stream: stream("s"))' for draw in DRAWS]
    assert probes(run, named) == probes(run, named[:1] * len(DRAWS))


def test_a_named_stream_leaves_the_process_alone(run):
    (drawn,) = probes(run, ['gamma(2, 1, stream: stream("s"))'])
    (idle,) = probes(run, ["abs(i)"])
    assert drawn.split()[0] == idle.split()[0] and drawn.split()[1] != idle.split()[1]


def test_a_refused_draw_takes_no_step(run):
    refused = ["exponential(-1)", "pick([1], [0])", "empirical([none])", "dice(2, 1)"]
    attempts = [f"try {draw} on error e abs(i)" for draw in refused]
    assert probes(run, attempts) == probes(run, ["abs(i)"] * len(refused))


def test_every_way_of_calling_exponential_agrees(run):
    calls = ["exponential(7)", "exponential(mean: 7)", "f(7)", "7 * exponential(1)"]
    shown = [run(f"f <- exponential\nfor i in 1 to 2000 do Show <- {call}") for call in calls]
    assert all(values == shown[0] for values in shown)


def test_a_long_vector_draws_alike_whether_or_not_it_is_remembered(run):
    source = """
    v <- map(1 to 200, ':i. (i * 37) mod 11 / 7')
    for i in 1 to 2000 do [
      if i mod 7 = 0 then v[i mod 200 + 1] <- i / 300
      Show <- [pick(1 to 200, {v}), empirical({v}), next_arrival({v}, 1)]
    ]
    """
    assert run(source.format(v="v")) == run(source.format(v="copy(v)"))


def test_empirical_is_the_quantile_at_a_uniform_share(run):
    source = "v <- map(1 to 50, ':i. (i * 37) mod 23')\nfor i in 1 to 500 do Show <- "
    assert run(source + "empirical(v)") == run(source + "quantile(v, uniform(0, 1))")


def test_bounds_change_only_the_draws_that_break_them(run):
    source = "for i in 1 to 500 do Show <- "
    free, bound = run(source + "normal(1, 2)"), run(source + "normal(1, 2, min: 0)")
    assert [a == b for a, b in zip(free, bound, strict=True)] == [float(a) >= 0 for a in free]
