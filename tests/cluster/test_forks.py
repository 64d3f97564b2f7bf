"""Forks and saved values on real daemons, and checkpoints of long replications."""

import filecmp
import os
import resource
import signal
import subprocess
import time

import pytest

from tests.harness import ROOT
from tests.harness.cluster import wait_until
from tests.harness.scripts import faults

FIRST_CHECKPOINT_SECONDS = 3


def run_alone(flexm, *arguments):
    done = subprocess.run(
        [flexm, "run", *map(str, arguments), "--jobs=1"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def days_for(flexm, model, seconds):
    """How many days take about that much processor time in this build."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    days = 50
    while (spent := resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before) < 0.15:
        before, days = before + spent, days * 2
        run_alone(flexm, model, f"--set=days={days}")
    return round(days * seconds / spent)


def assert_same_files(left, right):
    names = sorted(path.name for path in left.glob("*.csv"))
    assert "summary.csv" in names
    assert filecmp.cmpfiles(left, right, names, shallow=False)[0] == names


def write(folder, source, name="model.flex"):
    (folder / name).write_text(source)
    return folder / name


def test_the_language_s_fork_tests_pass_on_a_cluster(make_cluster):
    cluster = make_cluster()
    scripts = sorted((ROOT / "tests/language/forks").glob("*.flex"))
    assert scripts
    for script in scripts:
        source = script.read_text()
        done = cluster.run("run", script, "--format=none", status=int("... error:" in source))
        stderr = done.stderr.replace(f"{script.parent}/", "")
        assert not list(faults(script.name, source, done.returncode, done.stdout, stderr))


@pytest.fixture(scope="module")
def search(flexm, models, tmp_path_factory):
    """Arguments for a few seconds of forks, and what one worker makes of them."""
    model = models / "search.flex"
    arguments = [model, f"--set=days={days_for(flexm, model, 2)}", "--format=none"]
    folder = tmp_path_factory.mktemp("search")
    return arguments, run_alone(flexm, *arguments, f"--out={folder}").stdout, folder


def test_forks_run_on_other_nodes_and_give_the_same_bytes(any_cluster, search, tmp_path):
    arguments, shown, folder = search
    assert any_cluster.run("run", *arguments, f"--out={tmp_path}").stdout == shown
    assert_same_files(folder, tmp_path)
    counts = [node["counts"]["lent_tasks_run"] for node in any_cluster.status().values()]
    assert sum(count > 0 for count in counts) >= 3


def test_forks_on_several_threads_give_the_same_bytes(flexm, search, tmp_path):
    arguments, shown, folder = search
    command = [flexm, "run", *arguments, "--jobs=4", f"--out={tmp_path}"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == shown
    assert_same_files(folder, tmp_path)


@pytest.mark.parametrize("victim", ["n1", "n4"], ids=["the lender", "a borrower"])
def test_forks_are_neither_lost_nor_repeated_when_a_node_dies(
    make_cluster, search, tmp_path, victim
):
    arguments, shown, folder = search
    cluster = make_cluster(size=4)
    client = cluster.spawn("run", *arguments, "--via=n1", f"--out={tmp_path}")
    wait_until(lambda: cluster.status()["n4"].get("busy") or client.poll() == 0, "forks are lent")
    cluster.kill(victim)
    assert cluster.finish(client).stdout == shown
    assert_same_files(folder, tmp_path)
    assert cluster.total("differing_results") == 0


def test_endless_forks_that_nobody_joins_hold_nothing_up(make_cluster, tmp_path):
    cluster = make_cluster()
    model = write(
        tmp_path,
        "for turn in 1 to 8 do fork('while true do 0')\nanswer <- fork('6 * 7')\n"
        "for turn in 1 to 3000000 do 0\nShow <- join(answer)\n",
    )
    assert cluster.run("run", model, "--format=none").stdout == "42\n"
    wait_until(lambda: not any(n.get("busy") for n in cluster.status().values()), "they stop")


COUNTER = 'n <- if load("n") = none then 0 else load("n")\nShow <- n\nsave("n", n + replication)\n'


def test_a_job_commits_its_last_saves_once_even_with_no_client(make_cluster, tmp_path):
    cluster = make_cluster()
    model = write(tmp_path, COUNTER)
    assert cluster.run("run", model, "--reps=50", "--format=none", "--via=n1").stdout == "0\n"
    job = cluster.detach(model, "--reps=7", "--via=n2")
    wait_until(lambda: cluster.jobs()[job]["state"] == "completed", "the job ends")
    assert cluster.run("run", model, "--format=none", "--via=n3").stdout == "57\n"
    assert cluster.run("attach", job, "--format=none").stdout == "50\n"

    failing = write(tmp_path, COUNTER + 'if replication = 3 then fail("no")\n', "failing.flex")
    cluster.run("run", failing, "--reps=3", status=1)
    assert cluster.run("run", model, "--format=none").stdout == "58\n"


def test_a_job_that_ends_early_commits_only_the_replications_that_count(make_cluster, tmp_path):
    cluster = make_cluster()
    model = write(tmp_path, COUNTER + 'result("x", 1)\n')
    cluster.run("run", model, "--precision=x=5%", "--reps=12")
    assert cluster.run("run", model, "--format=none").stdout == "10\n"


def test_attaching_to_end_a_job_early_commits_its_saves_once(make_cluster, tmp_path):
    cluster = make_cluster()
    model = write(tmp_path, COUNTER + 'for turn in 1 to 100000 do 0\nresult("x", 1)\n')
    job = cluster.detach(model, "--precision=x=5%", "--reps=1000000")
    cluster.run("attach", job)
    assert cluster.run("run", model, "--format=none").stdout == "10\n"
    cluster.run("attach", job)
    assert cluster.run("run", model, "--format=none").stdout == "11\n"


def test_the_last_scenario_s_save_wins_and_then_the_last_replication_s(
    flexm, make_cluster, tmp_path
):
    model = write(
        tmp_path,
        'param n <- 0\nShow <- load("last")\n'
        'if n + replication <= 4 then save("last", [n, replication])\n',
    )
    sweep = [model, "--sweep=n=1,2", "--reps=3"]
    store = f"--store={tmp_path / 'store'}"
    run_alone(flexm, *sweep, store)
    assert run_alone(flexm, model, store, "--format=none").stdout == "[2, 2]\n"
    cluster = make_cluster()
    cluster.run("run", *sweep)
    assert cluster.run("run", model, "--format=none").stdout == "[2, 2]\n"


def test_a_job_that_saves_past_the_limit_fails_and_commits_nothing(make_cluster, tmp_path):
    cluster = make_cluster()
    job = cluster.detach(write(tmp_path, 'for n in 1 to 60000 do save("name" # n, n)\n'))
    wait_until(lambda: cluster.jobs()[job]["state"] != "running", "the job ends")
    assert cluster.jobs()[job]["state"] == "failed"
    assert "the job saves under more than" in cluster.run("attach", job, status=1).stderr
    reader = write(tmp_path, 'Show <- load("name1")\n')
    assert cluster.run("run", reader, "--format=none").stdout == "none\n"


def test_a_job_with_sites_commits_their_saves(make_cluster, tmp_path):
    cluster = make_cluster()
    model = write(
        tmp_path,
        'Show <- load("site")\nto part(i) save("site", i)\n'
        "sites(part, 2, lookahead: 1)\nsimulate(5)\n",
    )
    assert cluster.run("run", model, "--format=none").stdout == "none\n"
    assert cluster.run("run", model, "--format=none").stdout == "2\n"


@pytest.mark.parametrize("workers", [1, 3])
def test_a_time_limit_names_the_line_of_the_endless_fork(flexm, tmp_path, workers):
    model = write(
        tmp_path,
        "to spin(n) while n = 2 do 0\nto both(n) spread(spin, [n, n + 1])\n"
        "try spread(both, [1, 3]) on error e 0\n",
    )
    command = [flexm, "run", model, "--timeout=0.5", f"--jobs={workers}"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith(f"{model}:1:")
    assert "time limit" in done.stderr
    assert done.stderr.count("in a fork joined at") == 2


def test_another_model_can_join_a_saved_future(flexm, tmp_path):
    store = f"--store={tmp_path / 'store'}"
    saver = write(
        tmp_path,
        "to double(x) 2 * x\nfutures <- [fork(double, 4), fork(double, 5)]\n"
        'join(futures[1])\nsave("futures", futures)\n',
        "saver.flex",
    )
    run_alone(flexm, saver, store)
    reader = write(tmp_path, 'Show <- join(load("futures"))\n')
    assert run_alone(flexm, reader, store, "--format=none").stdout == "[8, 10]\n"


def test_lent_forks_know_a_context_s_syntax(make_cluster, tmp_path):
    cluster = make_cluster()
    warm = write(tmp_path, 'syntax < "twice" body:b [ b; b ] >\nbase <- 100\n', "warm.flex")
    cluster.run("run", warm, "--context=warm")
    model = write(
        tmp_path,
        'syntax < "thrice" body:b [ twice b; b ] >\n'
        "to work(n) [\n  for turn in 1 to 10000000 do 0\n"
        '  eval("twice [ thrice [ base <- base + " # n # " ] ]; base")\n]\n'
        "Show <- spread(work, [1 to 12])\n",
    )
    shown = cluster.run("run", model, "--from=warm", "--format=none").stdout
    assert shown == f"{[100 + 6 * n for n in range(1, 13)]}\n"
    assert sum(node["counts"]["lent_tasks_run"] > 0 for node in cluster.status().values()) >= 2


def test_saved_values_belong_to_their_user(make_cluster, tmp_path):
    cluster = make_cluster(start=False)
    cluster.add_user("other")
    cluster.start()
    cluster.wait()
    model = write(tmp_path, COUNTER)
    cluster.run("run", model)
    other = f"--key={cluster.key_file('other')}"
    assert cluster.run("run", model, other, "--format=none").stdout == "0\n"


def test_a_job_loads_what_the_store_had_when_it_began(make_cluster, tmp_path):
    cluster = make_cluster()
    saver = write(tmp_path, 'param n <- 0\nsave("big", [n to n + 30000])\n', "saver.flex")
    cluster.run("run", saver, "--set=n=1")
    endless = cluster.detach(write(tmp_path, "while true do 0\n"), "--reps=9", "--priority=0")
    reader = write(
        tmp_path, 'for turn in 1 to 30000000 do 0\nShow <- load("big")[1]\n', "reader.flex"
    )
    job = cluster.detach(reader, "--priority=9")
    cluster.run("run", saver, "--set=n=2")
    cluster.run("cancel", endless)
    assert cluster.run("attach", job, "--format=none").stdout == "1\n"
    assert cluster.run("run", reader, "--format=none").stdout == "2\n"


# Each of the first hundred lines that a task shows is sent at once, and no later one is.
LONG = """
param days <- 1
for line in 1 to 100 do Show <- "line " # line
doctor <- resource("doctor", 2)
to patient() [ new arrived <- now; use doctor for exponential(7); tally("stay", now - arrived) ]
every exponential(4) do act patient()
every days * 1440 / 300 do [ Show <- now; emit("lines", {waiting: doctor.waiting}) ]
simulate(days * 1440, warmup: 1440)
"""


@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_a_long_replication_goes_on_from_its_checkpoint(flexm, make_cluster, tmp_path, ending):
    model = write(tmp_path, LONG)
    days = days_for(flexm, model, 2)
    arguments = [model, f"--set=days={days}", f"--sample={days * 10}", "--format=csv"]
    alone = run_alone(flexm, *arguments, f"--out={tmp_path / 'alone'}")
    cluster = make_cluster(size=4)
    client = cluster.spawn("run", *arguments, "--via=n1", f"--out={tmp_path / 'moved'}")
    (worker,) = wait_until(lambda: cluster.workers("n1"), "the replication starts")
    # A checkpoint is of use only if the pieces before it are stored, as all that is shown is.
    early = b""
    while b"line 100\n" not in early:
        more = os.read(client.stderr.fileno(), 4096)
        assert more
        early += more

    # Checkpoints go by the wall clock, so the worker is held back until the first is due.
    os.kill(worker, signal.SIGSTOP)
    due = time.monotonic() + FIRST_CHECKPOINT_SECONDS
    wait_until(lambda: time.monotonic() > due, "a checkpoint is due")
    os.kill(worker, signal.SIGCONT)
    wait_until(lambda: cluster.total("checkpoints_written"), "a checkpoint is stored")
    getattr(cluster, ending)("n1")
    moved = cluster.finish(client)
    lines = (early.decode() + moved.stderr).splitlines()
    shown = [line for line in lines if not line.startswith("flexm:")]
    assert (moved.stdout, shown) == (alone.stdout, alone.stderr.splitlines())
    assert_same_files(tmp_path / "alone", tmp_path / "moved")
    assert cluster.total("checkpoints_resumed") == 1
