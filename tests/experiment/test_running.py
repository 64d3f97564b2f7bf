"""Replications: which run, when they stop, and what the user sees meanwhile."""

import json
import os
import pty
import signal
import subprocess

import pytest

NOISY = 'param sd <- 10\nresult("x", normal(100, sd))'


def test_only_the_first_replication_of_the_first_scenario_is_shown(desk):
    model = 'param a <- 0\nShow <- [a, replication]\nresult("x", a)'
    flags = ["--reps", 3, "--sweep", "a=7,8"]
    assert desk.run(model, *flags, "--format", "none").stdout == "[7, 1]\n"
    assert desk.run(model, *flags).stdout.startswith("[7, 1]\n\nmodel.flex: 3 replications")
    for form in "csv", "json":
        done = desk.run(model, *flags, "--format", form)
        assert done.stderr == "[7, 1]\n" and "[7, 1]" not in done.stdout


def test_long_output_arrives_whole(desk):
    model = 'for i in 1 to 300 do Show <- i\nShow <- glue(vector(200000, "é"), "")'
    lines = desk.run(model, "--reps", 2).stdout.splitlines()
    assert lines == [*map(str, range(1, 301)), "é" * 200000]


def test_demand_reads_input_only_in_a_single_replication(desk):
    model = "Show <- [Demand, Demand, Demand, Demand]"
    assert desk.run(model, typed="2\r\n\nlast").stdout == '[2, "", "last", none]\n'
    assert desk.run(model, "--reps", 2, typed="2\n").stdout == "[none, none, none, none]\n"


def test_the_table_has_a_row_for_each_resource_then_the_measures(desk):
    lines = desk.run("clinic.flex", "--reps", 20).stdout.splitlines()
    firsts = [line.split()[0] for line in lines[3:] if line]
    assert firsts[:4] == ["resource", "doctor", "measure", "stay.count"]
    assert all("±" in line for line in lines if line.startswith(("doctor", "stay")))


def test_json_holds_the_rows_of_the_csv(desk):
    flags = ["clinic.flex", "--reps", 3, "--sweep", "doctors=2,3"]
    table = desk.summary(*flags)
    rows = json.loads(desk.run(*flags, "--format", "json").stdout)["summary"]
    assert len(rows) == sum(map(len, table.values()))
    for row in rows:
        scenario, measure = row.pop("scenario"), row.pop("measure")
        assert row == table[scenario][measure]


def test_only_rep_gives_that_replication(desk):
    desk.run("clinic.flex", "--reps", 5, "--out", "all")
    desk.run("clinic.flex", "--reps", 5, "--only-rep", 4, "--out", "one")
    fourth = [row for row in desk.rows("all/replications.csv") if row["replication"] == "4"]
    assert desk.rows("one/replications.csv") == fourth != []


def test_precision_stops_at_the_first_replication_that_is_enough(desk):
    def widest(found):
        rows = [rows["x"] for rows in found.values()]
        return max((row["ci_high"] - row["mean"]) / row["mean"] for row in rows)

    sweep = ["--sweep", "sd=5,10"]
    runs = [desk.summary(NOISY, *sweep, "--precision", "x=1%", "--jobs", n) for n in (1, 2, 6)]
    count = int(runs[0]["sd=5"]["x"]["n"])
    assert runs == [desk.summary(NOISY, *sweep, "--reps", count)] * 3
    assert widest(runs[0]) <= 0.01 < widest(desk.summary(NOISY, *sweep, "--reps", count - 1))


def test_precision_keeps_within_its_bounds(desk):
    assert desk.summary(NOISY, "--precision", "x=90%")["base"]["x"]["n"] == 10
    assert desk.summary(NOISY, "--precision", "x=0.001%")["base"]["x"]["n"] == 10000
    table = desk.run(NOISY, "--precision", "x=0.1%", "--reps", 25).stdout
    assert "'x' did not reach a precision of 0.1% in 25 replications" in table


def test_precision_of_an_unknown_measure_is_refused(desk):
    hinted = desk.run("clinic.flex", "--precision", "stay=5%", status=2)
    assert "did you mean 'stay.mean'?" in hinted.stderr
    assert "no measure" in desk.run("clinic.flex", "--precision", "cost=5%", status=2).stderr


def test_a_failure_gives_a_command_that_repeats_just_it(desk):
    desk.write(
        "it's a $model.flex",
        'param n <- 1\nparam label <- ""\nto f() 0\nlayer odd [ to f() 1 ]\n'
        "if n + f() = 3 and replication >= 17 then fail(label # uniform(0, 1))",
    )
    flags = ["--reps", 500, "--sweep", "n=1:3", "--layer", "odd", "--seed", 9, "--out", "out"]
    failed = desk.run("it's a $model.flex", *flags, "--set", "label=a 'b' `c`;", status=1)
    report, _, advice = failed.stderr.partition("Replication 17 of the scenario 'n=2' failed")
    assert ":5:" in report and failed.stdout == ""
    assert desk.files("out") == {}
    path = os.path.dirname(desk.program) + os.pathsep + os.environ["PATH"]
    again = subprocess.run(
        ["sh", "-c", advice.splitlines()[1]],
        cwd=desk.folder,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
    )
    assert again.returncode == 1 and again.stderr.startswith(report)


@pytest.mark.parametrize(
    ("body", "flags", "cause"),
    [
        ("while true do hold 1", ["--timeout", 0.1], "time limit"),
        ("while true do 1", ["--timeout", 0.1], "time limit"),
        ("while true do push(v, [1, 2])", ["--memory", "8M"], "memory"),
    ],
)
def test_limits_end_a_replication_whatever_it_catches(desk, body, flags, cause):
    done = desk.run(f"v <- []\ntry {body} on error e Show <- e", "--reps", 4, *flags, status=1)
    assert done.stderr.startswith("model.flex:2:") and cause in done.stderr
    assert done.stderr.split()[-2:] == list(map(str, flags))
    assert done.stdout == ""


@pytest.mark.parametrize("rest", ["while true do hold 1", "Show <- Demand"])
def test_ctrl_c_ends_the_run_and_leaves_no_file(desk, rest):
    desk.write("endless.flex", f'Show <- "going"\n{rest}')
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with desk.start("run", "endless.flex", "--out", "out", **pipes) as process:
        assert process.stdout.readline() == b"going\n"
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert desk.files("out") == {}


def test_a_terminal_is_shown_progress_and_time_left(desk):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    with desk.start("run", "clinic.flex", "--reps", 10**8, stderr=theirs, env=environment) as run:
        os.close(theirs)
        seen = b""
        while b" left" not in seen:
            seen += os.read(ours, 1000)
        run.send_signal(signal.SIGINT)
    os.close(ours)
    assert b"of 100000000 replications" in seen


def test_a_warning_is_given_once_for_all_replications(desk):
    model = 'bed <- resource("bed", 1)\nact [ use bed with units: 2 for 1 ]\nsimulate(5)'
    assert desk.run(model, "--reps", 20).stderr.count("warning:") == 1


def notes(desk, model, *flags):
    return json.loads(desk.run(model, "--reps", 20, *flags, "--format", "json").stdout)["notes"]


def test_the_summary_speaks_up_about_an_overloaded_scenario(desk):
    flags = ["--sweep", "doctors=3,1", "--set", "hours=100"]
    line, unfinished = notes(desk, "clinic.flex", *flags)
    assert "'doctor' never settles" in line and "'patient' processes are unfinished" in unfinished
    assert all("doctors=1" in note and "doctors=3" not in note for note in (line, unfinished))
    assert "Note: The line for 'doctor'" in desk.run("clinic.flex", *flags).stdout
    assert "note: The line for 'doctor'" in desk.run("clinic.flex", *flags, "--format=csv").stderr


def test_the_summary_speaks_up_about_a_missing_measure(desk):
    model = 'if replication mod 4 = 0 then tally("rare", replication)'
    (note,) = notes(desk, model)
    assert "'rare.mean' is missing from 15 of 20 replications" in note
    found = desk.summary(model, "--reps", 20)["base"]
    assert (found["rare.mean"]["n"], found["rare.mean"]["mean"]) == (5, 12)
    assert (found["rare.count"]["n"], found["rare.count"]["mean"]) == (20, 0.25)


def test_the_summary_is_quiet_about_a_sound_model(desk):
    assert notes(desk, "clinic.flex") == []
    workshop = "to machine() while true do hold 1\nfor i in 1 to 9 do act machine()\nsimulate(9)"
    assert notes(desk, workshop) == []


def test_a_line_that_grew_only_once_is_left_to_the_notes(desk):
    model = """
    desk <- resource("desk", 1)
    every 1 do act [ use desk for (if replication = 7 then 2 else 0.5) ]
    simulate(500)
    """
    assert "grew" in desk.run(model, "--only-rep", 7).stderr
    assert desk.run(model, "--reps", 20).stderr == ""
