"""Whole experiments against theory, and against an independent program."""

import math
import os

import pytest

from tests.harness import ROOT

HOSPITAL = ROOT / "tests" / "bench" / "models" / "hospital.flex"

# Servers, mean minutes, and the share of patients who come.
DEPARTMENTS = {
    "reception": (1, 3, 1),
    "triage": (2, 6, 1),
    "xray": (2, 20, 0.3),
    "lab": (1, 15, 0.2),
    "doctor": (6, 20, 1),
    "pharmacy": (2, 8, 0.7),
}

# Mean and standard error, from 4,000 replications of an independent program.
TREATMENT_CENTRE = {
    "patient.started": (229.5, 0),
    "triage.wait.mean": (31.43, 0.29),
    "registration.wait.mean": (103.39, 0.38),
    "examination.wait.mean": (25.40, 0.14),
    "treatment.wait.mean": (135.01, 0.42),
    "stabilisation.wait.mean": (151.29, 1.19),
    "trauma treatment.wait.mean": (18.24, 0.22),
    "stay without trauma.mean": (229.01, 0.38),
    "stay with trauma.mean": (291.81, 1.17),
    "patients discharged": (166.11, 0.13),
}


def erlang_wait(servers, minutes, rate):
    load = rate * minutes
    waiting = load**servers / math.factorial(servers) / (1 - load / servers)
    chance = waiting / (waiting + sum(load**k / math.factorial(k) for k in range(servers)))
    return chance * minutes / (servers - load)


def assert_agrees(name, row, expected, expected_error=0):
    error = math.hypot(row["sd"] / math.sqrt(row["n"]), expected_error)
    assert error < 0.02 * expected, f"{name} is too noisy to tell"
    assert abs(row["mean"] - expected) < 4 * error, name


def test_the_hospital_agrees_with_its_exact_values(desk):
    found = desk.summary(HOSPITAL, "--reps", 200)["base"]
    stay = 0
    for name, (servers, minutes, share) in DEPARTMENTS.items():
        rate = share / 4
        wait = erlang_wait(servers, minutes, rate)
        stay += share * (wait + minutes)
        assert_agrees(name, found[f"{name}.wait.mean"], wait)
        assert_agrees(name, found[f"{name}.queue.mean"], rate * wait)
        assert_agrees(name, found[f"{name}.utilisation"], rate * minutes / servers)
    assert stay == pytest.approx(94.1593, abs=1e-4)
    assert_agrees("stay", found["stay.mean"], stay)


def test_paired_differences_are_right_and_sharper_than_the_means(desk):
    found = desk.summary(HOSPITAL, "--reps", 40, "--sweep", "doctors=6:8")
    for scenario, exact in [("doctors=7", 85.6505 - 94.1593), ("doctors=8", 83.5241 - 94.1593)]:
        row, base = found[scenario]["stay.mean"], found["doctors=6"]["stay.mean"]
        width = row["diff_high"] - row["diff_low"]
        assert abs(row["diff"] - exact) < width
        unpaired = math.hypot(row["ci_high"] - row["ci_low"], base["ci_high"] - base["ci_low"])
        assert width < 0.6 * unpaired


def test_the_treatment_centre_matches_its_ten_reference_figures(desk):
    desk.flexm("examples", "treatment_centre", "mine")
    found = desk.summary("mine/treatment_centre.flex", "--reps", 4000)["base"]
    for name, (mean, error) in TREATMENT_CENTRE.items():
        assert_agrees(name, found[name], mean, error)


def test_intervals_cover_the_truth_95_times_in_100(desk):
    # Four replications, where the normal quantile in place of Student's would cover only 85%.
    model = """
    param shift <- 0
    for i in 1 to 50 do result("x" # i, normal(10 + shift, 2 + shift))
    """
    means, changes = [], []
    for seed in range(40):
        found = desk.summary(model, "--seed", seed, "--reps", 4, "--sweep", "shift=0,1")
        means += [row["ci_low"] < 10 < row["ci_high"] for row in found["shift=0"].values()]
        changes += [row["diff_low"] < 1 < row["diff_high"] for row in found["shift=1"].values()]
    for covered in means, changes:
        assert len(covered) == 2000
        assert 0.935 < sum(covered) / len(covered) < 0.965


def test_intervals_cover_the_exact_wait_of_a_queue(desk):
    model = """
    to serve(desk) use desk for exponential(1)
    for i in 1 to 10 do [
      new desk <- resource("desk" # i, 1)
      every exponential(2) do act serve(desk)
    ]
    simulate(2050, warmup: 50)
    """
    covered = []
    for seed in range(30):
        found = desk.summary(model, "--seed", seed, "--reps", 8)["base"]
        waits = [row for name, row in found.items() if name.endswith(".wait.mean")]
        covered += [row["ci_low"] < 1 < row["ci_high"] for row in waits]
    assert len(covered) == 300
    assert 0.91 < sum(covered) / len(covered) < 0.985


def test_bytes_are_the_same_on_any_number_of_workers(desk):
    flags = ["--reps", 12, "--sweep", "doctors=2,3", "--trace", "--sample", 30, "--format", "csv"]
    printed = {desk.run("clinic.flex", *flags, "--jobs", n, "--out", n).stdout for n in (1, 2, 5)}
    masked = {**os.environ, "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4"}
    printed.add(desk.run("clinic.flex", *flags, "--out", "masked", env=masked).stdout)
    tables = [
        {name: data for name, data in desk.files(folder).items() if name.endswith(".csv")}
        for folder in ("1", "2", "5", "masked")
    ]
    assert len(tables[0]) == 6
    assert all(other == tables[0] for other in tables)
    assert printed == {tables[0]["summary.csv"].decode()}


def test_the_hospital_gives_the_same_bytes_on_any_number_of_workers(desk):
    flags = [HOSPITAL, "--reps", 30, "--format", "csv"]
    printed = {desk.run(*flags, "--jobs", n).stdout for n in (1, 2, 7)}
    printed.add(desk.run(*flags, "--out", "charted").stdout)
    assert len(printed) == 1
    assert desk.run(*flags, "--seed", 2).stdout not in printed
