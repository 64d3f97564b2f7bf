"""One model's sites on several workers and daemons, and what happens when those are lost."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from tests.harness import ROOT
from tests.harness.cluster import wait_until

RING = Path(__file__).parent / "models" / "ring.flex"
REGION = ROOT / "examples" / "region" / "region.flex"
SCRIPTS = ROOT / "tests" / "language" / "sites"


def run(flexm, *arguments, status=0, given=None):
    done = subprocess.run(
        [flexm, *map(str, arguments)], capture_output=True, text=True, input=given, timeout=200
    )
    assert done.returncode == status, done.stderr
    return done


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def places(folder):
    return json.loads((folder / "run.json").read_text())["sites"]


@pytest.fixture
def cluster(make_cluster):
    """Its fourth node is outside the store."""
    return make_cluster("democratic", 4)


def test_every_placement_gives_the_same_files(flexm, cluster, tmp_path):
    flags = [REGION, "--set=days=1", "--sweep=divert_at=1,9", "--trace", "--sample=360"]
    alone, threads, nodes = (tmp_path / name for name in ("alone", "threads", "nodes"))
    shown = run(flexm, "run", *flags, "--jobs=1", "--out", alone).stdout
    assert run(flexm, "run", *flags, "--jobs=7", "--sites=spread", "--out", threads).stdout == shown
    assert cluster.run("run", *flags, "--sites=spread", "--out", nodes).stdout == shown
    assert tables(alone) == tables(threads) == tables(nodes)
    assert b"site7.theatre_begins" in tables(alone)["events.csv"]
    assert b"site2.doctor.queue" in tables(alone)["samples.csv"]
    assert places(alone) == {str(site): "local" for site in range(1, 8)}
    assert set(places(nodes).values()) <= set(cluster.names)


def test_run_json_and_attach_tell_where_the_sites_were(flexm, cluster, tmp_path):
    cluster.run("run", RING, "--sites=spread", "--out", tmp_path / "run")
    assert len(set(places(tmp_path / "run").values())) > 1
    (job,) = cluster.jobs()
    cluster.run("attach", job, "--out", tmp_path / "attached")
    assert places(tmp_path / "attached") == places(tmp_path / "run")
    inputs = json.loads((tmp_path / "run" / "run.json").read_text())["inputs"]
    assert any(name.endswith("scale0.csv") for name in inputs)
    cluster.run("run", RING, "--sites=together", "--out", tmp_path / "together")
    assert len(set(places(tmp_path / "together").values())) == 1


@pytest.mark.parametrize("script", sorted(path.name for path in SCRIPTS.glob("*.flex")))
def test_the_language_tests_say_the_same_when_spread(flexm, script):
    command = [flexm, "run", SCRIPTS / script, "--format=csv"]
    together, spread = (
        subprocess.run([*command, *flags], capture_output=True, text=True)
        for flags in (["--jobs=1"], ["--jobs=4", "--sites=spread"])
    )
    assert (spread.returncode, spread.stdout) == (together.returncode, together.stdout)
    assert spread.stderr.replace(" --jobs=4 --sites=spread", " --jobs=1") == together.stderr


def test_thin_windows_are_kept_together_with_a_note(flexm, tmp_path):
    model = tmp_path / "thin.flex"
    model.write_text("sites(':i. every 1 do 0', 2, lookahead: 0.5)\nsimulate(300000)\n")
    assert "kept together" in run(flexm, "run", model, "--jobs=2").stderr
    assert run(flexm, "run", model, "--jobs=1").stderr == ""
    assert run(flexm, "run", model, "--jobs=2", "--sites=together").stderr == ""


def test_a_far_site_that_never_waits_meets_the_time_limit(flexm, tmp_path):
    model = tmp_path / "endless.flex"
    model.write_text("to site(i) while true do i <- i + 1\nsites(site, 1, lookahead: 1)\n")
    for place in ("together", "spread"):
        flags = ["--jobs=2", f"--sites={place}", "--timeout=0.3"]
        assert "time limit" in run(flexm, "run", model, *flags, status=1).stderr


def test_the_last_site_s_save_prevails(flexm, tmp_path):
    model, store = tmp_path / "m.flex", f"--store={tmp_path / 'store'}"
    model.write_text(
        'Show <- load("x")\n'
        "sites(':i. hold 5 - i; save(\"x\", i)', 3, lookahead: 1)\n"
        'simulate(10)\nsave("x", 0)\n'
    )
    flags = ["run", model, store, "--format=none", "--jobs=3", "--sites=spread"]
    assert run(flexm, *flags).stdout == "none\n"
    assert run(flexm, *flags).stdout == "3\n"


def test_the_repl_goes_on_after_a_site_fails(flexm, tmp_path):
    flags = ["repl", "--context=c", f"--store={tmp_path}"]
    first = (
        'to site(i) [ every 1 do count("ticks"); hold 2.5; if i = 2 then fail("oops") ]\n'
        "sites(site, 2, lookahead: 1)\nsimulate(10)\nnow\n"
    )
    done = subprocess.run([flexm, *flags], input=first, capture_output=True, text=True)
    assert "oops" in done.stderr and "on site 2" in done.stderr
    assert done.stdout.split()[-1] == "2.5"
    assert run(flexm, *flags, given='simulate(3)\nmeasure("ticks")\n').stdout.split()[-1] == "10"


def test_replications_from_a_context_have_sites_with_fresh_streams(flexm, tmp_path):
    warm, more = tmp_path / "warm.flex", tmp_path / "more.flex"
    warm.write_text(
        "param gap <- 1\n"
        "sites(':i. every gap do tally(\"x\", uniform(0, 1))', 2, lookahead: 1)\nsimulate(5)\n"
    )
    more.write_text("simulate(20 * gap, warmup: 1)\n")
    store = f"--store={tmp_path / 'store'}"
    run(flexm, "run", warm, "--context=w", store, "--jobs=3", "--sites=spread")
    flags = ["run", more, "--from=w", store, "--reps=3", "--format=csv"]
    summary = run(flexm, *flags, "--jobs=1").stdout
    rows = {row[1]: row for row in (line.split(",") for line in summary.splitlines())}
    assert rows["x.count"][3] == "40" and float(rows["x.mean"][4]) > 0
    assert run(flexm, *flags, "--jobs=6", "--sites=spread").stdout == summary
    assert "their own copies" in run(flexm, *flags, "--set=gap=2", status=1).stderr


# Its windows are so thin that it takes a hundred times as long spread: time enough for a fault.
RELAY = """
to site(i) [
  every 1000 do Show <- [i, now, measure("hops")]
  if i = 1 then send(1, 0)
  while true do [
    new hops <- take(inbox) + 1
    count("hops")
    send(dice(1, 4), hops, after: 0.1 + exponential(0.1))
  ]
]
sites(site, 4, lookahead: 0.1)
simulate(200_000)
"""


def hosting_node(cluster):
    """The node that has stored a checkpoint has the main machine."""
    counts = {name: node.get("counts", {}) for name, node in cluster.status().items()}
    return next((name for name in counts if counts[name].get("checkpoints_written")), None)


@pytest.mark.parametrize(
    ("topology", "fault"),
    [
        ("democratic", "guest dies"),
        ("hierarchical", "guest's worker dies"),
        ("tetrahedral", "host dies"),
        ("democratic", "host stops"),
        ("hierarchical", "guest stops"),
    ],
)
def test_a_loss_ends_in_the_same_bytes(flexm, make_cluster, tmp_path, topology, fault):
    cluster = make_cluster(topology, 5, start=False)
    cluster.edit("store: true, workers: 1", "store: true, workers: 0")
    cluster.start()
    cluster.wait()
    model = tmp_path / "relay.flex"
    model.write_text(RELAY)
    expected = run(flexm, "run", model, "--format=csv", "--jobs=1")

    client = cluster.spawn("run", model, "--format=csv", "--sites=spread")
    host = wait_until(lambda: hosting_node(cluster), "the sites have a checkpoint")
    (guest,) = {"n4", "n5"} - {host}
    if fault == "guest's worker dies":
        os.kill(cluster.workers(guest)[0], signal.SIGKILL)
    else:
        (cluster.stop if "stops" in fault else cluster.kill)(guest if "guest" in fault else host)
    if "guest" in fault and "dies" in fault:
        cluster.wait_for_log(host, "goes back to its last checkpoint")
    if fault == "guest's worker dies":
        cluster.stop(guest)

    done = cluster.finish(client)
    assert (done.stdout, done.stderr) == (expected.stdout, expected.stderr)
    assert fault != "guest stops" or "goes back" not in cluster.log(host)
    assert cluster.total("checkpoints_resumed") == fault.startswith("host")
    assert cluster.total("differing_results") == 0
