"""The functions of numbers against Python's, over seeded inputs of every size."""

import json
import math
import random
import statistics
from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np
import pytest


def apply(run, call, inputs):
    return run(f"for x in {inputs} do Show <- {call}")


def any_size(chance):
    return chance.uniform(-1, 1) * 10.0 ** chance.choice([0, 1, 2, chance.randint(-300, 300)])


@pytest.mark.parametrize("name", ["sqrt", "ln", "exp", "sin", "cos", "tan", "atan"])
def test_elementary_functions_are_within_a_unit_or_so(run, name):
    chance = random.Random(1)
    inputs = [any_size(chance) for _ in range(2000)]
    if name in ("sqrt", "ln"):
        inputs = [abs(x) for x in inputs]
    inputs = [x for x in inputs if name != "exp" or x < 709]
    function = getattr(math, "log" if name == "ln" else name)
    for x, shown in zip(inputs, apply(run, f"{name}(x)", inputs), strict=True):
        assert abs(float(shown) - function(x)) <= 2 * math.ulp(function(x)), x


def test_rounding_agrees_with_decimal_arithmetic(run):
    chance = random.Random(2)
    cases = []
    for _ in range(3000):
        digits = chance.randint(-25, 25)
        half = float(f"{chance.randrange(10 ** chance.randint(0, 16))}5e{-digits - 1}")
        near = [half, -half, math.nextafter(half, 0), math.nextafter(half, math.inf)]
        cases += [[x, digits] for x in [*near, any_size(chance)]]
    shown = apply(run, 'round(x[1], x[2]) # " " # fixed(x[1], x[2])', cases)
    exactly = Context(prec=400, rounding=ROUND_HALF_UP)
    for (x, digits), line in zip(cases, shown, strict=True):
        expected = exactly.plus(exactly.quantize(Decimal(repr(x)), Decimal(f"1e{-digits}")))
        rounded, fixed = line.split()
        assert (float(rounded), fixed) == (float(expected), f"{expected:f}"), (x, digits)


def test_summaries_agree_with_exact_arithmetic(run):
    chance = random.Random(3)
    samples = []
    for _ in range(300):
        centre, scale = chance.choice([0, 1e9]), 10.0 ** chance.randint(-290, 290)
        size, digits = chance.randint(2, 60), chance.choice([0, 17])
        samples.append([(centre + round(chance.gauss(0, 3), digits)) * scale for _ in range(size)])
    shares = [0, 0.1, 0.5, 0.95, 1]
    call = f"[sum(x), mean(x), sd(x), min(x), max(x)] # map({shares}, ':p. quantile(x, p)')"
    for x, line in zip(samples, apply(run, call, samples), strict=True):
        total, mean, sd, least, most, *quantiles = map(float, json.loads(line))
        exact = [math.fsum(x), statistics.mean(x), statistics.stdev(x)]
        assert [total, mean, sd] == pytest.approx(exact, rel=1e-12, abs=0)
        assert (least, most) == (min(x), max(x))
        assert quantiles == pytest.approx(np.quantile(x, shares), abs=1e-14 * max(-least, most))
