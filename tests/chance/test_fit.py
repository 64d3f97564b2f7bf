"""Each distribution against its exact CDF, by a chi-squared test whose cells reach far into both
tails. The model counts its own draws, since showing them would take longer than making them."""

import json
from itertools import permutations
from math import log1p, sqrt

import numpy as np
import pytest
from scipy import optimize, stats

DRAWS = 100_000
TAIL = np.array([1e-4, 3e-4, 1e-3, 3e-3, 1e-2])
SHARES = np.concatenate([TAIL, np.linspace(0.02, 0.98, 49), 1 - TAIL[::-1]])

# Of the hundred or so fits, a sound generator would fail one for about one seed in a hundred.
LEAST_P_VALUE = 1e-4

COUNTING = """
{setup}
to count_draws() [
  new cells <- vector({count}, 0)
  new least <- infinity, most <- -infinity, fractions <- 0
  for turn in 1 to {draws} do [
    new x <- {call}
    new cell <- {cell}
    cells[cell] <- cells[cell] + 1
    if x < least then least <- x
    if x > most then most <- x
    if x != floor(x) then fractions <- fractions + 1
  ]
  Show <- [cells, least, most, fractions]
]
count_draws()
"""


def cut_normal(mean, sd, low=-np.inf, high=np.inf):
    return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)


def lognormal(mean, sd):
    variance = log1p((sd / mean) ** 2)
    return stats.lognorm(sqrt(variance), scale=mean * np.exp(-variance / 2))


def weighted(values, weights):
    return stats.rv_discrete(values=(values, np.array(weights) / sum(weights)))


class Interpolated:
    def __init__(self, data):
        self.data = np.sort(data)

    def cdf(self, x):
        return np.interp(x, self.data, np.linspace(0, 1, len(self.data)))

    def ppf(self, shares):
        return np.quantile(self.data, shares)

    def support(self):
        return self.data[0], self.data[-1]


class NextArrival:
    def __init__(self, counts, width, now):
        self.totals, self.width, self.now = np.cumsum([0, *counts]), width, now

    def expected_by(self, time):
        cycles, periods = np.divmod(time / self.width, len(self.totals) - 1)
        return cycles * self.totals[-1] + np.interp(periods, range(len(self.totals)), self.totals)

    def cdf(self, wait):
        return -np.expm1(self.expected_by(self.now) - self.expected_by(self.now + wait))

    def ppf(self, shares):
        return [optimize.brentq(lambda x, s: self.cdf(x) - s, 0, 1e15, (s,)) for s in shares]

    def support(self):
        return 0, np.inf


class Counts:
    """A discrete law whose quantiles SciPy is slow to find. Any edges near them will do."""

    def __init__(self, law):
        self.cdf, self.support, self.near = law.cdf, law.support, stats.norm(law.mean(), law.std())

    def ppf(self, shares):
        return np.floor(self.near.ppf(shares))


LONG = [(i * 37) % 101 + i / 1000 for i in range(300)]
HOURS = [(i * 7) % 5 / 20 for i in range(168)]

# Where a law differs from its limit by far less than the test can see, the limit stands for it.
CONTINUOUS = {
    "uniform(-3, 5)": stats.uniform(-3, 8),
    "uniform(-1.5e308, 1.5e308) / 1e308": stats.uniform(-1.5, 3),
    'uniform(0, 1, stream: stream("named"))': stats.uniform(),
    "exponential(7)": stats.expon(scale=7),
    "exponential(1e-200)": stats.expon(scale=1e-200),
    "normal(10, 3)": stats.norm(10, 3),
    "normal(1, 5, min: 0)": cut_normal(1, 5, 0),
    "normal(1, 5, max: 0)": cut_normal(1, 5, high=0),
    "normal(0, 1, min: 0)": stats.halfnorm(),
    "normal(0, 1, min: -0.2, max: 2.2)": cut_normal(0, 1, -0.2, 2.2),
    "normal(0, 1, min: -0.2, max: 2.4)": cut_normal(0, 1, -0.2, 2.4),
    "normal(0, 1, min: 1, max: 1.7)": cut_normal(0, 1, 1, 1.7),
    "normal(0, 1, min: 1, max: 1.8)": cut_normal(0, 1, 1, 1.8),
    "normal(0, 1, min: 40)": cut_normal(0, 1, 40),
    "normal(5, 2, min: -55.05, max: -55)": cut_normal(5, 2, -55.05, -55),
    "normal(-1e200, 1, min: 0)": stats.expon(scale=1e-200),
    "normal(0, 1e9, min: -1e-9, max: 1e-9)": stats.uniform(-1e-9, 2e-9),
    "lognormal(30, 10)": lognormal(30, 10),
    "lognormal(1, 1e-9)": lognormal(1, 1e-9),
    "lognormal(1, 1e120)": lognormal(1, 1e120),
    "triangular(2, 3, 10)": stats.triang(1 / 8, 2, 8),
    "triangular(0, 0, 1)": stats.triang(0),
    "triangular(0, 1, 1)": stats.triang(1),
    "triangular(-1e308, 5e307, 1e308) / 1e308": stats.triang(0.75, -1, 2),
    "pert(2, 3, 10)": stats.beta(1.5, 4.5, 2, 8),
    "pert(-1, 1, 1)": stats.beta(5, 1, -1, 2),
    "gamma(0.001, 1)": stats.gamma(0.001),
    "gamma(0.5, 3)": stats.gamma(0.5, scale=3),
    "gamma(1, 2)": stats.expon(scale=2),
    "gamma(2.5, 4)": stats.gamma(2.5, scale=4),
    "gamma(1000, 1)": stats.gamma(1000),
    "gamma(1e20, 1)": stats.norm(1e20, 1e10),
    "erlang(1, 6)": stats.expon(scale=6),
    "erlang(3, 6)": stats.gamma(3, scale=2),
    "erlang(1e16, 5)": stats.norm(5, 5e-8),
    "weibull(1.5, 10)": stats.weibull_min(1.5, scale=10),
    "weibull(0.02, 1)": stats.weibull_min(0.02),
    "weibull(1e6, 3)": stats.weibull_min(1e6, scale=3),
    "beta(2, 5)": stats.beta(2, 5),
    "beta(0.5, 0.5)": stats.arcsine(),
    "beta(0.3, 4)": stats.beta(0.3, 4),
    "beta(4, 0.7)": stats.beta(4, 0.7),
    "beta(0.001, 0.002)": stats.beta(0.001, 0.002),
    "beta(0.5, 1e200)": stats.gamma(0.5, scale=1e-200),
    "beta(1e18, 1e18)": stats.norm(0.5, sqrt(1 / 8e18)),
    "poisson(1e18)": stats.norm(1e18, 1e9),
    "binomial(1e20, 0.25)": stats.norm(2.5e19, sqrt(1.875e19)),
    "empirical(short)": Interpolated([9, 1, 4, 2.5]),
    "empirical(long)": Interpolated(LONG),
}

DISCRETE = {
    "poisson(0.001)": stats.poisson(0.001),
    "poisson(3.5)": stats.poisson(3.5),
    "poisson(29.99)": stats.poisson(29.99),
    "poisson(30.2)": stats.poisson(30.2),
    "poisson(1000.7)": stats.poisson(1000.7),
    "poisson(1e12)": Counts(stats.poisson(1e12)),
    "poisson(4e15)": Counts(stats.norm(4e15, sqrt(4e15))),
    "binomial(1, 0.3)": stats.bernoulli(0.3),
    "binomial(10, 0.9)": stats.binom(10, 0.9),
    "binomial(59, 0.5)": stats.binom(59, 0.5),
    "binomial(60, 0.5)": stats.binom(60, 0.5),
    "binomial(1000, 0.93)": stats.binom(1000, 0.93),
    "binomial(1e9, 0.3)": Counts(stats.binom(10**9, 0.3)),
    "binomial(9e15, 0.5)": Counts(stats.norm(4.5e15, sqrt(2.25e15))),
    "binomial(1e18, 2e-18)": stats.poisson(2),
    "binomial(1e300, 5e-299)": stats.poisson(50),
    "dice(1, 6)": stats.randint(1, 7),
    "dice(-2 ^ 53, 2 ^ 53)": Counts(stats.uniform(-(2.0**53), 2.0**54)),
    "dice(1, 3 * 2 ^ 51) mod 48": stats.randint(0, 48),
    "if chance(0.3) then 1 else 0": stats.bernoulli(0.3),
    "if chance(0.001) then 1 else 0": stats.bernoulli(0.001),
    "pick(places)": stats.randint(1, 5),
    "pick(places, short)": weighted([1, 2, 3, 4], [9, 1, 4, 2.5]),
    "pick(places, tiny)": weighted([1, 2, 3, 4], [1, 1, 0, 2]),
    "pick(long_places, long)": weighted(range(1, 301), LONG),
}

DATA = f"""
short <- [9, 1, 4, 2.5]; tiny <- [5e-324, 5e-324, 0, 1e-323]; places <- 1 to 4
long <- {LONG}; long_places <- 1 to 300
"""

ARRIVALS = [
    ([4], 60, 0),
    ([0.5, 0, 2, 0], 60, 45),
    ([0, 30, 0], 60, 130),
    ([0.01, 0, 0.03], 0.1, 1000.25),
    ([0, 1e-9], 1, 0),
    (HOURS, 60, 10_000),
]


def cell_edges(law, draws):
    """Edges near the law's quantiles, thinned until every cell expects ten draws or more."""
    edges, below = [], 0
    for edge in np.unique(law.ppf(SHARES)):
        share = law.cdf(edge)
        underflows = 0 < abs(edge) < 1e-300
        if min(share - below, 1 - share) * draws >= 10 and not underflows:
            edges.append(float(edge))
            below = share
    return edges


def cell_of_x(edges, first=1):
    """A binary search, written out as one FLEX expression."""
    if not edges:
        return str(first)
    half = len(edges) // 2
    below, above = cell_of_x(edges[:half], first), cell_of_x(edges[half + 1 :], first + half + 1)
    return f"(if x <= {edges[half]} then {below} else {above})"


def fit(run, call, law, setup=DATA, draws=DRAWS):
    """The p-value, and whether the draws were all within the support, and all whole."""
    edges = cell_edges(law, draws)
    assert edges
    cell, count = cell_of_x(edges), len(edges) + 1
    (shown,) = run(COUNTING.format(setup=setup, call=call, cell=cell, count=count, draws=draws))
    cells, least, most, fractions = json.loads(shown)
    expected = np.diff([0, *law.cdf(np.array(edges)), 1]) * draws
    low, high = law.support()
    return stats.chisquare(cells, expected).pvalue, low <= least and most <= high, fractions == 0


@pytest.mark.parametrize("call", CONTINUOUS)
def test_continuous(run, call):
    p_value, is_within, _ = fit(run, call, CONTINUOUS[call])
    assert p_value > LEAST_P_VALUE and is_within


@pytest.mark.parametrize("call", DISCRETE)
def test_discrete(run, call):
    p_value, is_within, is_whole = fit(run, call, DISCRETE[call])
    assert p_value > LEAST_P_VALUE and is_within and is_whole


@pytest.mark.parametrize("counts, width, now", ARRIVALS)
def test_next_arrival(run, counts, width, now):
    setup = f"counts <- {counts}; hold {now}"
    law = NextArrival(counts, width, now)
    p_value, is_within, _ = fit(run, f"next_arrival(counts, {width})", law, setup)
    assert p_value > LEAST_P_VALUE and is_within


# Beyond these points each ziggurat changes its method, for too few draws to show in the fits above.
@pytest.mark.parametrize(
    "call, start, law",
    [("abs(normal(0, 1))", 3.6, stats.halfnorm()), ("exponential(1)", 7.6, stats.expon())],
)
def test_far_tail(run, call, start, law):
    draws = 3_000_000
    shown = run(f"for i in 1 to {draws} do [ new x <- {call}; if x > {start} then Show <- x ]")
    assert stats.binomtest(len(shown), draws, law.sf(start)).pvalue > LEAST_P_VALUE
    shares = law.sf(np.array(shown, float)) / law.sf(start)
    assert stats.kstest(shares, "uniform").pvalue > LEAST_P_VALUE


def test_shuffle_gives_every_order_alike(run):
    shown = run("for i in 1 to 24000 do Show <- shuffle(1 to 4)")
    cells = [shown.count(str(list(order))) for order in permutations([1, 2, 3, 4])]
    assert sum(cells) == 24000
    assert stats.chisquare(cells).pvalue > LEAST_P_VALUE


@pytest.mark.parametrize(
    "impostor, law",
    [
        ("exponential(7.2)", stats.expon(scale=7)),
        ("normal(0, 1, max: 3)", stats.norm()),
        ("max(normal(1, 5), 0)", cut_normal(1, 5, 0)),
        ("round(normal(100, 10))", stats.poisson(100)),
        ("round(uniform(1, 6))", stats.randint(1, 7)),
    ],
)
def test_the_fit_rejects_near_misses(run, impostor, law):
    p_value, _, _ = fit(run, impostor, law)
    assert p_value < LEAST_P_VALUE
