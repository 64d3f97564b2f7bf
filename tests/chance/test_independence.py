"""Streams that are neighbours in any sense must be unrelated, yet the same in every scenario."""

import csv

import numpy as np
import pytest
from scipy import stats

LEAST_P_VALUE = 1e-4
DRAWS = 8

# Each line shown is one stream's first draws, and the next line is its neighbour's.
SHOW = f"""
to show(s: none) Show <- glue(map(1 to {DRAWS}, ':i. dice(0, 2 ^ 32 - 1, stream: s)'), " ")
"""
NEIGHBOURS = {
    "siblings": "for i in 1 to 4000 do act show()",
    "generations": "to line(n) [ show(); if n > 1 then act line(n - 1) ]\nact line(4000)",
    "cousins": "to parent() act show()\nfor i in 1 to 4000 do act parent()",
    "procedures": "to a() show()\nto b() show()\nfor i in 1 to 2000 do [ act a(); act b() ]",
    "names": 'for i in 1 to 4000 do show(stream("ward " # i))',
    "long names": 'for i in 1 to 4000 do show(stream(i # " is the number of this ward"))',
}


def uniformity(*parts):
    """The p-value for two arrays of 32-bit numbers being uniform and unrelated, at either end."""
    a, b = (part.ravel() for part in parts)
    cells = [(a >> 29) * 8 + (b >> 29), (a & 7) * 8 + (b & 7), (a - b) % 2**32 >> 26]
    return min(stats.chisquare(np.bincount(c, minlength=64)).pvalue for c in cells) * len(cells)


def independence(streams):
    """The least p-value over the ways in which neighbours might be related, scaled for their
    number: draw for draw, one a step ahead of the other, or each within itself."""
    first, second = streams[0::2], streams[1::2]
    pairs = [
        (first, second),
        (second[:-1], first[1:]),
        (first[:, 0], second[:, 0]),
        (first[:, 1:], second[:, :-1]),
        (first[:, :-1], second[:, 1:]),
        (streams[:, 0::2], streams[:, 1::2]),
    ]
    return min(uniformity(*pair) for pair in pairs) * len(pairs)


def table(lines):
    return np.array([line.split() for line in lines], np.int64)


@pytest.mark.parametrize("kind", NEIGHBOURS)
def test_neighbouring_streams(run, kind):
    streams = table(run(SHOW + NEIGHBOURS[kind]))
    assert streams.shape == (4000, DRAWS)
    assert len(np.unique(streams[:, :2], axis=0)) == 4000
    assert independence(streams) > LEAST_P_VALUE


def replications(run, folder, source, count, *flags):
    """For each replication, the results named 1 to DRAWS."""
    run(source, "--reps", count, "--out", folder, *flags)
    streams = np.full((count, DRAWS), -1)
    with open(folder / "replications.csv") as file:
        for row in csv.DictReader(file):
            if row["measure"].isdigit():
                streams[int(row["replication"]) - 1, int(row["measure"]) - 1] = int(row["value"])
    assert streams.min() >= 0
    return streams


RECORD = f"to record(s) for i in 1 to {DRAWS} do result(text(i), dice(0, 2 ^ 32 - 1, stream: s))\n"
DRAWERS = ["record(none)", "act record(none)", 'record(stream("a"))']


@pytest.mark.parametrize("drawer", DRAWERS)
def test_neighbouring_replications_and_seeds(run, tmp_path, drawer):
    seeds = [
        replications(run, tmp_path / str(seed), RECORD + drawer, 1000, "--seed", seed)
        for seed in (1, 2, 3, 4)
    ]
    by_replication = np.concatenate(seeds)
    by_seed = np.stack(seeds, axis=1).reshape(-1, DRAWS)
    # Seed 1's second replication, in particular, is not seed 2's first.
    assert len(np.unique(by_replication[:, :2], axis=0)) == 4000
    assert independence(by_replication) > LEAST_P_VALUE
    assert independence(by_seed) > LEAST_P_VALUE


def test_related_streams_are_caught(run):
    streams = table(run(SHOW + NEIGHBOURS["siblings"]))
    overlapping, offset, rarely_equal = streams.copy(), streams.copy(), streams.copy()
    overlapping[1::2, :-1] = streams[0::2, 1:]
    offset[1::2] = (streams[0::2] + 0x9E3779B9) % 2**32
    rarely_equal[1::100] = streams[0::100]
    for related in (overlapping, offset, rarely_equal):
        assert independence(related) < LEAST_P_VALUE


CLINIC = """
param doctors <- 1
doctor <- resource("doctor", doctors)
to patient(number) [
  new arrived <- now, minutes
  use doctor do [ minutes <- lognormal(6, 3); hold minutes ]
  ... Only those who waited complain, and that must not disturb the others.
  if now - arrived > 20 then act complaint()
  Show <- glue([number, arrived, minutes, pick([1, 2, 3], [5, 3, 2])], ",") # " " # now
]
to complaint() hold exponential(5)
for number in 1 to 500 do [ hold exponential(4); act patient(number) ]
"""


def test_patients_draw_the_same_whatever_the_staffing(run):
    few, many = (
        dict(line.split() for line in run(CLINIC, "--set", f"doctors={doctors}"))
        for doctors in (1, 5)
    )
    assert len(few) == 500 and few.keys() == many.keys()
    assert list(few) != list(many), "they should have left in another order"
