"""`run --context` and `run --from`, on the embedded store."""

import csv
import io
import json
import shlex
import subprocess

import pytest


def means(done, measure):
    rows = csv.DictReader(io.StringIO(done.stdout))
    return {row["scenario"]: float(row["mean"]) for row in rows if row["measure"] == measure}


def rows_of(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def run_from(user, source, *flags, status=0):
    model = user.write("next.flex", source)
    return user.run("run", model, "--from=ward", "--format=csv", *flags, status=status)


def shown_from(user, source, *flags):
    return run_from(user, source, "--format=none", *flags).stdout.splitlines()


@pytest.fixture
def warm(user, ward):
    user.run("run", ward, "--context=ward")
    return user


def test_a_run_in_two_parts_gives_the_bytes_of_one(user, ward):
    whole = user.write("whole.flex", ward.read_text() + "simulate(300)\nsimulate(400)\n")
    expected = user.run("run", whole, "--seed=7", "--format=csv").stdout
    user.run("run", ward, "--seed=7", "--context=ward")
    user.tell("ward", "simulate(300)")
    rest = user.write("rest.flex", "simulate(400)")
    assert user.run("run", rest, "--context=ward", "--format=csv").stdout == expected
    assert user.look("ward", "now") == ["1200"]


def test_simulate_follows_a_new_main_process_but_not_one_that_has_simulated(user):
    first = user.write("a.flex", "x <- 0; act [ hold 5; x <- 1 ]")
    user.run("run", first, "--context=ward")
    user.run(
        "run", user.write("b.flex", "act [ hold 9; Show <- x ]; simulate(1)"), "--context=ward"
    )
    user.run("run", user.write("c.flex", "x <- x + 1"), "--context=ward")
    assert user.look("ward", "[now, x]") == ["[6, 2]"]
    assert shown_from(user, "Show <- now") == ["6", "2"]


def test_a_failed_run_saves_nothing(warm):
    history = warm.history("ward")
    for source in ["simulate(10); 1 / 0", "nonesuch"]:
        warm.run("run", warm.write("bad.flex", source), "--context=ward", status=1)
    for flag in ["--reps=2", "--sweep=gap=4,5", "--from=ward"]:
        assert "--from" in warm.refused(2, "run", "bad.flex", "--context=ward", flag)
    assert "no context" in warm.refused(2, "run", "bad.flex", "--from=none")
    assert warm.history("ward") == history


def test_every_kind_of_stream_is_fresh_in_each_replication(user):
    user.tell(
        "ward",
        'named <- stream("s"); go <- false; to child() result("child", uniform(0, 1))\n'
        'p <- act [ act child(); hold 1; result("live", uniform(0, 1)); act child() ]\n'
        'w <- when go do result("watcher", uniform(0, 1))\nhold 0.5',
    )
    source = (
        'go <- true; result("main", uniform(0, 1)); result("named", uniform(0, 1, stream: named))\n'
        'result("later", uniform(0, 1, stream: stream("t"))); result("start", now); simulate(2)'
    )
    run_from(user, source, "--reps=5", "--out=five")
    rows = rows_of(user.folder / "five/replications.csv")
    drawn = ["child", "live", "watcher", "main", "named", "later"]
    assert len({row["value"] for row in rows if row["measure"] in drawn}) == 5 * len(drawn)
    assert {row["value"] for row in rows if row["measure"] == "start"} == {"0.5"}

    run_from(user, source, "--only-rep=4", "--out=one")
    assert rows_of(user.folder / "one/replications.csv") == [
        row for row in rows if row["replication"] == "4"
    ]
    assert run_from(user, source, "--seed=2").stdout != run_from(user, source).stdout


def test_scenarios_share_their_random_numbers_on_any_number_of_workers(warm):
    source = "doctor.capacity <- doctors; simulate(2000)"
    done = run_from(warm, source, "--sweep=doctors=2,4", "--reps=8", "--jobs=1")
    assert len(set(means(done, "patient.started").values())) == 1
    stays = means(done, "stay.mean")
    assert stays["doctors=4"] < stays["doctors=2"] / 1.5
    assert (
        run_from(warm, source, "--sweep=doctors=2,4", "--reps=8", "--jobs=3").stdout == done.stdout
    )
    assert len(warm.history("ward")) == 1


def test_a_param_is_a_watched_write(warm):
    assert means(run_from(warm, "simulate(1)", "--sweep=alarm=1,9"), "alarms") == {
        "alarm=1": 1,
        "alarm=9": 0,
    }
    started = means(run_from(warm, "simulate(6000)", "--sweep=gap=6,60"), "patient.started")
    assert 900 < started["gap=6"] < 1100 and 70 < started["gap=60"] < 130
    assert "1 to 60" in run_from(warm, "simulate(1)", "--set=gap=61", status=2).stderr
    assert "did you mean 'gap'" in run_from(warm, "simulate(1)", "--set=gaps=6", status=2).stderr


READERS = {
    "a definition that nothing calls": ("to f() n\nf()", False),
    "a process that is past it": ("p <- act [ new m <- n; while true do hold m ]\nhold 1", False),
    "a process that has ended": ("p <- act [ Show <- n ]\nhold 1", False),
    "a watcher that has ended": ("w <- when n > 5 do none\nterminate(w)", False),
    "a loop that comes back to it": (
        "p <- act [ while true do [ new m <- n; hold m ] ]\nhold 1",
        True,
    ),
    "a caller that is yet to": ("to g() hold 5\np <- act [ g(); Show <- n ]\nhold 1", True),
    "a formula": ("formula twice <- n * 2", True),
    "a procedure in a table": ("to f() n\nt <- {a: [f]}\np <- every 1 do t.a[1]()", True),
    "a layer": ("to f() 1\nlayer l [ to f() n ]\np <- every 1 do f()", True),
    "a coroutine": ("to f() [ leave 1; leave n ]\ng <- @f()\ng()\np <- every 1 do g()", True),
    "a reference": ("r <- @n\np <- every 1 do Show <- r", True),
    "eval": ('p <- every 1 do eval("n")', True),
}


@pytest.mark.parametrize("reader", READERS)
def test_a_param_that_nothing_will_read_is_refused(user, reader):
    typed, may_read = READERS[reader]
    user.tell("ward", f"param n <- 2\n{typed}")
    done = run_from(user, "simulate(1)", "--set=n=3", status=0 if may_read else 2)
    assert may_read != ("setting 'n' would change nothing" in done.stderr)
    assert shown_from(user, "Show <- n; simulate(0)", "--set=n=3")[0] == "3"


@pytest.mark.parametrize("first", ["param n <- 2", "n <- 2"])
def test_declaring_a_spent_param_again_does_not_make_it_read(user, first):
    user.tell("ward", f'{first}\nbeds <- resource("beds", n)')
    refused = run_from(user, "param n <- 2; simulate(1)", "--set=n=3", status=2)
    assert "setting 'n' would change nothing" in refused.stderr
    used = "param n <- 2; beds.capacity <- n; Show <- beds.capacity"
    assert shown_from(user, used, "--set=n=3") == ["3"]


def test_measures_named_at_the_repl_are_known_to_later_models(user):
    user.tell("ward", 'to late() [ count("left"); result("cost", 1) ]')
    user.tell("ward", 'to later() tally("stay", 1)')
    assert means(run_from(user, "simulate(1)", "--reps=2"), "left") == {"base": 0}
    asked = 'Show <- [measure("left"), measure("cost"), measure("stay.mean")]'
    assert shown_from(user, asked) == ["[0, none, none]"]
    mistyped = 'Show <- measure("stay.mena")'
    assert "did you mean 'stay.mean'" in run_from(user, mistyped, status=1).stderr

    user.tell("ward", "to any(name) count(name)")
    user.run("run", user.write("idle.flex", "x <- 1"), "--context=ward")
    assert shown_from(user, mistyped) == ["0"]


def test_a_model_may_declare_params_and_layers_of_its_own(warm):
    source = (
        "param gap <- 100 in 100 to 200; param days <- 1\nlayer fixed [ to consultation() 3 ]\n"
        "Show <- [gap, days, consultation()]; simulate(0)"
    )
    flags = ["--set=gap=150", "--set=days=2", "--layer=fixed", "--out=out"]
    assert shown_from(warm, source, *flags) == ["[150, 2, 3]"]
    (row,) = rows_of(warm.folder / "out/scenarios.csv")
    assert (row["gap"], row["days"], row["doctors"]) == ("150", "2", "2")


def test_a_layer_goes_on_every_live_process(user):
    user.tell(
        "ward",
        'to word() "plain"\nto other() 0\nlayer loud [ to word() "loud" ]\n'
        "layer aside [ to other() 1 ]\ngo <- false\nto words() while true do leave word()\n"
        "g <- @words(); g(); none\n"
        'a <- act [ hold 1; Show <- "held " # word(); act [ Show <- "child " # word() ] ]\n'
        'b <- act [ within aside do [ hold 2; Show <- other() # word() ]\nShow <- "out " # word()'
        " ]\n"
        'c <- act [ hold 3; Show <- "coroutine " # g() ]\n'
        'w <- when go do Show <- "watcher " # word()\nhold 0.5',
    )
    expected = ["watcher X", "held X", "child X", "1X", "out X", "coroutine X"]
    for layer, word in [("loud", "loud"), ("none", "plain")]:
        shown = shown_from(user, "go <- true; simulate()", f"--layer={layer}")
        assert shown == [line.replace("X", word) for line in expected]


def test_files_start_where_the_context_stands(warm):
    warm.tell("ward", "doctor.capacity <- 1; simulate(100)")
    busy, waiting = map(int, warm.look("ward", "doctor.busy\ndoctor.waiting"))
    assert busy == 1 and waiting > 3
    plain = run_from(warm, "simulate(50)")
    traced = run_from(warm, "simulate(50)", "--out=out", "--trace", "--sample=7")
    assert traced.stdout == plain.stdout

    times = {float(row["time"]) for row in rows_of(warm.folder / "out/samples.csv")}
    assert times == set(range(602, 651, 7))
    events = [row for row in rows_of(warm.folder / "out/events.csv") if row["time"] == "600"]
    assert sum(row["event_type"] == "queue" for row in events) == busy + waiting
    assert sum(row["event_type"] == "resource_use" for row in events) == busy
    inputs = json.loads((warm.folder / "out/run.json").read_text())["inputs"]
    assert f"ward@{warm.history('ward')[0]['version']}" in inputs


def test_a_traced_run_may_be_taken_up_without_a_trace(user, ward):
    user.run("run", ward, "--context=traced", "--trace", "--out=out")
    user.run("run", ward, "--context=plain")
    typed = 'simulate(300)\nmeasure("stay.mean")'
    assert user.tell("traced", typed) == user.tell("plain", typed)


def test_a_failure_gives_the_command_that_repeats_it(warm):
    done = run_from(
        warm, 'if replication = 3 then fail("third"); simulate(1)', "--reps=4", status=1
    )
    warm.tell("ward", "to fail(text) none")
    command = shlex.split(done.stderr.splitlines()[-1])
    assert "--store" in command
    assert "third" in warm.refused(1, *command[1:])


def test_a_context_too_large_for_the_memory_limit_is_an_error(user):
    user.tell("ward", "v <- map(1 to 200000, ':i. [i, i]')")
    assert "memory" in run_from(user, "simulate(1)", "--memory=2M", status=1).stderr
    assert "memory" in user.refused(1, "repl", "--context=ward", "--memory=2M")


def test_imports_syntax_and_tables_work_in_a_new_context_and_in_every_copy(user):
    user.write(
        "first.flex", 'syntax < "twice" body:b [ b; b ] >\nto rows(name) length(table(name))'
    )
    user.write("second.flex", 'syntax < "thrice" body:b [ twice b; b ] >')
    user.write("rates.csv", "rate\n1\n2\n")
    user.run("run", user.write("a.flex", 'import "first.flex"\nn <- 0'), "--context=ward")
    source = 'import "second.flex"\nthrice n <- n + rows("rates.csv")\nresult("n", n)'
    assert means(run_from(user, source, "--reps=4", "--jobs=1"), "n") == {"base": 6}


def test_measures_that_every_replication_shares_are_warned_of(warm):
    assert "include the context's" not in run_from(warm, "simulate(9)", "--reps=3").stderr
    warm.tell("ward", "hold 20")
    assert run_from(warm, "simulate(9)", "--reps=3").stderr.count("from time 500 to 520") == 1
    assert "include the" not in run_from(warm, "simulate(9, warmup: 1)", "--reps=3").stderr


def test_a_reader_that_stops_early_does_not_cost_the_save(user, ward):
    with subprocess.Popen(
        user.command("run", ward, "--context=ward"), stdout=subprocess.PIPE
    ) as run:
        run.stdout.close()
    assert user.look("ward", "now") == ["500"]
