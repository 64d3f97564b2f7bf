"""The examples with breaks and with referrals agree with what can be worked out by hand."""

from math import factorial

import pytest

from tests.harness import ROOT

MINUTES = 30 * 1440


def summary(desk, name, sweep):
    model = ROOT / "examples" / name / f"{name}.flex"
    return desk.summary(model, "--reps", 20, "--sweep", sweep)


def assert_agrees(row, exact):
    """Within twice the 95% half-width, which must itself be narrow enough to mean something."""
    half_width = row["ci_high"] - row["mean"]
    assert half_width < exact / 10
    assert row["mean"] == pytest.approx(exact, abs=2 * half_width)


def erlang_wait(servers, gap, minutes):
    load = minutes / gap
    queued = load**servers / factorial(servers) * servers / (servers - load)
    waiting_share = queued / (queued + sum(load**k / factorial(k) for k in range(servers)))
    return waiting_share * minutes / (servers - load)


def test_breaks(desk):
    without, real = summary(desk, "breaks", "break_minutes=0,10").values()
    wait = erlang_wait(servers=3, gap=5, minutes=11)
    assert_agrees(without["wait.mean"], wait)
    assert_agrees(without["stay.mean"], wait + 11)

    # A spell overruns by the rest of a treatment, as often as its attendant is busy at its end.
    busy_share = 11 / 5 / (3 - real["resting.mean"]["mean"])
    cycle = 120 + busy_share * 11 + 10
    assert real["breaks"]["mean"] == pytest.approx(3 * MINUTES / cycle, rel=0.01)
    assert real["resting.mean"]["mean"] == pytest.approx(3 * 10 / cycle, rel=0.01)
    assert real["wait.mean"]["diff_low"] > 0
    assert_agrees(real["stay.count"], MINUTES / 5)


def test_referrals(desk):
    usual, cross_trained = summary(desk, "referrals", "cross_trained=false,true").values()
    visits = {"fever": 0.5, "injury": 0.5, "infection": 0.1, "fracture": 0.15, "dressing": 0.4}
    for scenario in usual, cross_trained:
        for condition, per_patient in visits.items():
            assert_agrees(scenario[f"treated {condition}"], per_patient * MINUTES / 12)
        assert_agrees(scenario["Mei.utilisation"], (0.1 * 25 + 0.15 * 30) / 12)

    # Until the fact is added, every injury is Raj's.
    assert usual["Raj.utilisation"]["ci_low"] > 0.5 * 16 / 12
    assert cross_trained["Raj.utilisation"]["diff_high"] < 0
    assert cross_trained["stay.mean"]["diff_high"] < 0
