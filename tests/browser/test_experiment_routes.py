"""The routes under /api/experiment, as the page and scripts use them."""

import shlex
import subprocess

import pytest

from tests.harness.cluster import wait_until

CLINIC = """
param doctors <- 2 in 1 to 9 by 1
param days <- 1
doctor <- resource("doctor", doctors)
to minutes() exponential(7)
layer quick [ to minutes() pass() / 2 ]
to patient() [
  new arrived <- now
  use doctor for minutes()
  tally("stay", now - arrived)
]
every exponential(4) do act patient()
hold 1
emit("opening", {doctors: doctors})
simulate(days * 1440)
"""


def start(server, **order):
    return server.post("/api/experiment/run", **order)["id"]


def ending_of(server, number):
    def ended():
        run = server.get("/api/experiment/run", id=number)
        return run if run["state"] != "running" else None

    return wait_until(ended, "the experiment ends")


def file_of(server, number, name):
    return server.request("GET", f"/api/experiment/file?id={number}&name={name}")


def assert_its_command_gives_the_same_files(flexm, server, run):
    assert run["state"] == "done", run["error"]
    command = [flexm, *shlex.split(run["command"])[1:]]
    subprocess.run(command, cwd=server.folder, check=True, capture_output=True)
    written = {path.name: path.read_bytes() for path in (server.folder / "results").iterdir()}
    assert sorted(written) == sorted(run["files"])
    if not run["local"]:
        del written["run.json"]  # It names the job, and who ran what.
    assert {name: file_of(server, run["id"], name).body for name in written} == written


@pytest.mark.parametrize(
    "order",
    [
        {"reps": 7, "seed": 5, "sweeps": ["doctors=2:4", "layer=none,quick"], "sets": ["days=2"]},
        {"layer": "quick", "trace": True, "sample": 60, "timeout": 100},
        {"precision": ["stay.mean=20%"], "sets": ["doctors=3"]},
        {
            "reps": 3,
            "scenarios": "scenario,doctors\nfew,2\nmany,5\n",
            "scenarios_name": "plans.csv",
        },
    ],
)
def test_files_are_those_of_the_command_line(flexm, serve, tmp_path, order):
    (tmp_path / "plans.csv").write_text(order.get("scenarios", ""))
    server = serve("--memory=1G", source=CLINIC)
    run = ending_of(server, start(server, **order))
    assert "opening.csv" in run["files"]
    assert_its_command_gives_the_same_files(flexm, server, run)


def test_a_cluster_gives_the_same_files(flexm, serve, make_cluster):
    cluster = make_cluster()
    server = serve("--cluster", cluster.file, source=CLINIC)
    order = {"reps": 20, "sweeps": ["doctors=2,3"]}
    remote = ending_of(server, start(server, **order))
    local = ending_of(server, start(server, **order, local=True))
    assert len(cluster.jobs()) == 1 and cluster.total("tasks_run") >= 40
    assert remote["chosen"] == local["chosen"]
    assert_its_command_gives_the_same_files(flexm, server, remote)


def test_the_summary_and_the_history_are_the_command_lines_figures(flexm, serve):
    server = serve("--seed=9", source=CLINIC)
    run = ending_of(server, start(server, reps=30, sweeps=["doctors=2,3"]))

    def summary(replications, form):
        flags = [f"--reps={replications}", "--seed=9", "--sweep=doctors=2,3", f"--format={form}"]
        return subprocess.check_output([flexm, "run", "model.flex", *flags], cwd=server.folder)

    served = server.request("GET", f"/api/experiment/summary?id={run['id']}")
    assert served.body == summary(30, "json")
    history = run["chosen"]["history"]
    assert (history[0]["replications"], history[-1]["replications"]) == (2, 30)
    moment = history[8]
    rows = summary(moment["replications"], "csv").decode().splitlines()
    cells = next(row for row in rows if row.startswith("doctors=3,stay.mean,")).split(",")
    assert moment["values"][1]["mean"] == float(cells[3])
    assert moment["differences"][1]["mean"] == float(cells[7])


def test_tables_stand_in_for_the_models_files(serve, tmp_path):
    (tmp_path / "beds.csv").write_text("beds\n1\n")
    server = serve(source='tally("beds", table("beds.csv")[1].beds)\n')
    for tables, mean in (({"beds.csv": "beds\n42\n"}, 42), ({}, 1)):
        run = ending_of(server, start(server, tables=tables))
        assert run["chosen"]["values"][0]["mean"] == mean, run["error"]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ({"sets": ["doctor=3"]}, "did you mean 'doctors'"),
        ({"sweeps": ["doctors=8:12"]}, "1 to 9"),
        ({"sweeps": ["days=1:1000000"]}, "scenarios"),
        ({"layer": "slow"}, "slow"),
        ({"reps": 0}, "'reps' must be"),
        ({"reps": 2.5}, "'reps' must be"),
        ({"reps": 10**10}, "'reps' must be"),
        ({"seed": -1}, "negative"),
        ({"sets": [3]}, "lists of texts"),
        ({"tables": ["a.csv"]}, "'tables' must"),
        ({"precision": ["stay.mean"]}, "percentage"),
        ({"scenarios": "nurses\n3\n"}, "scenarios.csv:1"),
        ({"scenarios": ""}, "scenarios.csv"),
        ({"scenarios_base64": "not base64"}, "Base64"),
        ({"replications": 5}, "replications"),
    ],
)
def test_a_bad_order_is_refused_before_anything_runs(serve, order, message):
    server = serve(source=CLINIC)
    reply = server.request("POST", "/api/experiment/run", order)
    assert reply.status == 400 and message in reply.json()["error"]
    assert next(server.states("experiments")) == {"runs": []}


@pytest.mark.parametrize("is_clustered", [False, True])
def test_what_one_experiment_saves_the_next_can_load(serve, make_cluster, tmp_path, is_clustered):
    flags = ["--cluster", make_cluster(size=1).file] if is_clustered else ["--store=store"]
    source = 'param saves <- true\nif saves then save("beds", 42) else tally("x", load("beds"))\n'
    server = serve(*flags, source=source)
    assert ending_of(server, start(server))["state"] == "done"
    run = ending_of(server, start(server, sets=["saves=false"]))
    assert run["chosen"]["values"][0]["mean"] == 42
    assert (tmp_path / "store").exists() != is_clustered


def test_a_failing_replication_is_named(serve):
    server = serve(source='tally("x", [1, 2][replication])\n')
    run = ending_of(server, start(server, reps=5))
    assert (run["state"], run["replications"], run["files"]) == ("failed", 2, [])
    assert "model.flex:1" in run["error"] and "--only-rep 3" in run["error"]


def test_only_the_runs_own_files_are_served(serve):
    server = serve(source=CLINIC)
    number = ending_of(server, start(server))["id"]
    assert file_of(server, number, "summary.csv").status == 200
    for name in ("../model.flex", str(server.folder / "model.flex"), ".", ""):
        assert file_of(server, number, name).status == 404
    assert file_of(server, number + 1, "summary.csv").status == 404


def test_runs_are_bounded_and_leave_nothing(serve, tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    server = serve(source="param spins <- true\nwhile spins do hold 1\n")
    endless = start(server)
    for _ in range(10):
        ending_of(server, start(server, sets=["spins=false"]))
    kept = [run["id"] for run in next(server.states("experiments"))["runs"]]
    assert kept == [endless, *range(5, 12)]
    for _ in range(3):
        start(server)
    assert server.request("POST", "/api/experiment/run", {}).status == 409
    server.post("/api/experiment/cancel", id=endless)
    assert ending_of(server, endless)["state"] == "cancelled"
    server.process.terminate()
    assert server.process.wait() == 0 and not list(scratch.iterdir())


def test_cancelling_reaches_the_cluster(serve, make_cluster):
    cluster = make_cluster(size=1)
    server = serve("--cluster", cluster.file, source="while true do hold 1\n")
    number = start(server)
    wait_until(cluster.jobs, "the job is in the store")
    server.post("/api/experiment/cancel", id=number)
    wait_until(
        lambda: [job["state"] for job in cluster.jobs().values()] == ["cancelled"],
        "the cluster cancels the job",
    )


def test_a_cluster_that_is_down_fails_the_run(serve, make_cluster):
    server = serve("--cluster", make_cluster(size=1, start=False).file, source=CLINIC)
    assert "nothing is listening" in ending_of(server, start(server))["error"]
