"""The philosophers share their chopsticks as the rules say."""

import csv
import io
import re

import pytest


@pytest.mark.parametrize("seats", [2, 5, 8])
def test_neighbours_never_eat_together_and_nobody_waits_needlessly(example, seats):
    *events, last = example(
        "philosophers", "--format", "none", seats=seats, told=100_000
    ).stdout.splitlines()
    doing, meals, clock = ["thinks"] * seats, [0] * seats, "0"
    following = {"thinks": "is hungry", "is hungry": "eats", "eats": "thinks"}

    def neighbours(seat):
        return doing[seat - 1], doing[(seat + 1) % seats]

    for event in events:
        time, number, activity = re.fullmatch(r"(.*): philosopher (\d+) (.*)", event).groups()
        if time != clock:
            assert all("eats" in neighbours(s) for s in range(seats) if doing[s] == "is hungry")
        seat, clock = int(number) - 1, time
        assert activity == following[doing[seat]]
        assert activity != "eats" or "eats" not in neighbours(seat)
        doing[seat] = activity
        meals[seat] += activity == "thinks"
    assert last == "Meals: " + " ".join(map(str, meals))
    assert min(meals) > 20


def test_three_philosophers_are_a_queue_with_one_server(example):
    """Three sources, with equal means of thinking and eating, leave it idle 1/16 of the time."""
    done = example("philosophers", "--reps", "20", "--format", "csv", seats=3, minutes=20_000)
    rows = {row["measure"]: row for row in csv.DictReader(io.StringIO(done.stdout))}
    assert float(rows["eating.mean"]["mean"]) == pytest.approx(15 / 16, abs=0.006)
    assert rows["eating.max"]["mean"] == "1"
