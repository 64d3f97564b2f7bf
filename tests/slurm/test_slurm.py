"""`flexm run --slurm` under Debian's real slurmctld and slurmd."""

import contextlib
import json
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest

from tests.harness import ROOT
from tests.harness import slurm as slurm_harness
from tests.harness.cluster import PATIENCE_SECONDS, children_of, is_running, wait_until

MODELS = ROOT / "tests" / "cluster" / "models"
CLINIC = MODELS / "clinic.flex"


@pytest.fixture(scope="module")
def running_slurm():
    if not slurm_harness.is_installed():
        pytest.skip("Slurm and munge are not installed")
    with contextlib.closing(slurm_harness.Slurm()) as slurm:
        slurm.start()
        yield slurm


class Site:
    """One test's use of Slurm. Its processes are known by the scratch folder that they inherit."""

    def __init__(self, slurm, flexm, folder):
        self.slurm, self.flexm, self.folder = slurm, flexm, folder
        self.scratch = folder / "scratch"
        self.scratch.mkdir()
        self.settings = [
            f"TMPDIR={self.scratch}",
            f"PATH={Path(flexm).parent}:{os.environ['PATH']}",
        ]

    def run(self, *command):
        return self.slurm.run("env", *self.settings, *command, folder=self.folder)

    def salloc(self, shape, *arguments, before=()):
        return self.run(
            "salloc", "-Q", *shape.split(), *before, self.flexm, "run", *arguments, "--slurm"
        )

    def spawn(self, shape, *arguments):
        command = ["env", *self.settings, "salloc", "-Q", *shape.split(), self.flexm, "run"]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            [*command, *arguments, "--slurm"],
            stdin=subprocess.DEVNULL,
            stdout=pipe,
            stderr=pipe,
            text=True,
            env=self.slurm.environment,
            cwd=self.folder,
        )

    def processes(self, command):
        """The ids of this test's flexm processes that run that command, with their variables."""
        found = {}
        for place in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                words = (place / "cmdline").read_bytes().split(b"\0")
                settings = (place / "environ").read_text(errors="replace").split("\0")
                if words[1:2] == [command.encode()] and self.settings[0] in settings:
                    found[int(place.name)] = dict(x.partition("=")[::2] for x in settings)
        return found

    def await_work(self, hosts):
        """Gives each host's node, once all of them are at work."""
        wait_until(
            lambda: sum(bool(children_of(pid)) for pid in self.processes("slurm-node")) == hosts,
            "every node has a worker",
        )
        return {x["SLURMD_NODENAME"]: pid for pid, x in self.processes("slurm-node").items()}

    def is_clean(self):
        running = any(self.processes(name) for name in ("run", "slurm-node", "worker"))
        return not running and not list(self.scratch.iterdir())


@pytest.fixture
def site(running_slurm, flexm, tmp_path):
    site = Site(running_slurm, flexm, tmp_path)
    try:
        yield site
        wait_until(site.is_clean, "nothing of the run is left")
    finally:
        running_slurm.cancel_all()


def test_the_sbatch_example_gives_the_same_bytes_as_one_host(site, flexm):
    script = (ROOT / "examples" / "slurm" / "hospital.sbatch").read_text()
    assert script.partition("#SBATCH")[2] in (ROOT / "docs" / "slurm.md").read_text()
    (site.folder / "hospital.sbatch").write_text(script.replace("--reps 200", "--reps 10"))
    job = site.run("sbatch", "--parsable", "hospital.sbatch").stdout.strip()
    wait_until(lambda: not site.run("squeue", "--noheader").stdout, "the job ends")
    log = (site.folder / f"hospital-{job}.log").read_text()
    assert "ExitCode=0:0" in site.run("scontrol", "show", "job", job).stdout, log
    assert "error" not in log and "warning" not in log

    site.run(
        flexm, "run", "hospital/hospital.flex", "--reps=10", "--sweep=doctors=6:9", "--out=one"
    )
    results = site.folder / f"results-{job}"
    for name in ("summary.csv", "replications.csv", "scenarios.csv"):
        assert (results / name).read_bytes() == (site.folder / "one" / name).read_bytes()
    nodes = json.loads((results / "run.json").read_text())["nodes"]
    assert set(nodes) <= set(slurm_harness.HOSTS)
    assert sum(node["ran"] for node in nodes.values()) == 40


@pytest.mark.parametrize(
    ("shape", "flags", "workers", "mebibytes"),
    [
        ("-w ash,birch --exclusive --mem=1000", [], {"ash": 2, "birch": 3}, 750),
        ("-w ash,birch --exclusive --mem=1000", ["--jobs=2"], {"ash": 2, "birch": 2}, 750),
        ("-w birch --ntasks=2 --mem-per-cpu=200", [], {"birch": 2}, 300),
    ],
)
def test_nodes_take_what_is_allotted(site, shape, flags, workers, mebibytes):
    before = ["env", "FLEXM_LOG_LEVEL=info", "FLEXM_CLUSTER=ignored.yaml"]
    done = site.salloc(shape, CLINIC, *flags, before=before)
    assert done.returncode == 0 and site.is_clean(), done.stderr
    starts = re.findall(r"(\w+) info: listening .* with (\d+) workers? and (\d+) MiB", done.stderr)
    assert {name: int(count) for name, count, _ in starts} == workers
    assert {int(memory) for _, _, memory in starts} == {mebibytes}


def test_a_failing_model_is_reported_and_cleared_away(site):
    (site.folder / "bad.flex").write_text("hold 1\nShow <- [1, 2][replication]\n")
    done = site.salloc("-N2", "bad.flex", "--reps=5")
    assert done.returncode == 1 and "bad.flex:2" in done.stderr and site.is_clean()


def test_forks_run_and_saves_outlast_the_allocation(site, flexm):
    (site.folder / "first.flex").write_text('save("beds", 20)\n')
    (site.folder / "second.flex").write_text(
        'to double(x) 2 * x\nsave("more", join(fork(double, load("beds"))))\n'
    )
    (site.folder / "third.flex").write_text('Show <- load("more")\n')
    assert site.run(flexm, "run", "first.flex").returncode == 0
    done = site.salloc("-N2", "second.flex")
    assert done.returncode == 0, done.stderr
    assert site.run(flexm, "run", "third.flex").stdout == "40\n"


def test_replications_start_from_a_context_of_this_hosts(site, flexm):
    (site.folder / "warm.flex").write_text("beds <- 20\n")
    (site.folder / "day.flex").write_text('tally("free", beds - exponential(1))\n')
    site.run(flexm, "run", "warm.flex", "--context=ward", "--store=store")
    arguments = ["day.flex", "--from=ward", "--store=store", "--reps=9", "--format=csv"]
    done = site.salloc("-N2", *arguments)
    assert done.returncode == 0, done.stderr
    assert done.stdout == site.run(flexm, "run", *arguments).stdout


def test_a_job_outlives_one_of_three_nodes(site, flexm):
    arguments = [CLINIC, "--reps=150", "--set=days=200", "--format=csv"]
    run = site.spawn("-N3", *arguments)
    nodes = site.await_work(3)
    os.kill(nodes[min(nodes)], signal.SIGKILL)
    output, errors = run.communicate(timeout=PATIENCE_SECONDS)
    assert run.returncode == 0, errors
    assert output == site.run(flexm, "run", *arguments).stdout


def start_endless(site, hosts):
    run = site.spawn(f"-N{hosts}", MODELS / "endless.flex", "--reps=50", "--out=out")
    nodes = site.await_work(hosts)
    (client,) = site.processes("run")
    return run, client, nodes


def test_losing_the_store_fails_with_its_cause(site):
    run, _, nodes = start_endless(site, 2)
    os.kill(nodes[min(nodes)], signal.SIGKILL)
    errors = run.communicate(timeout=PATIENCE_SECONDS)[1]
    assert run.returncode == 3 and f"the node on {min(nodes)} ended" in errors
    assert "attach" not in errors


def test_ctrl_c_stops_the_nodes_and_no_secret_was_ever_shared(site):
    run, client, nodes = start_endless(site, 2)
    files = [
        link for pid in (client, *nodes.values()) for link in Path(f"/proc/{pid}/fd").iterdir()
    ]
    held = [x for x in files if x.exists() and os.readlink(x) == "/memfd:flexm (deleted)"]
    assert {file.stat().st_mode & 0o777 for file in held} == {0o600}
    secrets = {file.read_bytes() for file in held if file.stat().st_size == 40}
    assert len(secrets) == 3 and not list(site.scratch.iterdir())
    for pid in (client, *children_of(client), *nodes.values()):
        shown = (
            Path(f"/proc/{pid}/cmdline").read_bytes() + Path(f"/proc/{pid}/environ").read_bytes()
        )
        assert not any(secret in shown for secret in secrets)

    os.kill(client, signal.SIGINT)
    errors = run.communicate(timeout=PATIENCE_SECONDS)[1]
    assert (run.returncode, errors) == (130, "flexm: interrupted\n")
    assert site.is_clean() and not list(site.folder.glob("out/*"))


def test_nodes_end_with_a_killed_launcher_though_the_allocation_goes_on(site):
    script = f"flexm run {MODELS}/endless.flex --reps 50 --slurm; exec sleep 600"
    site.run("sbatch", "-N2", "--wrap", script)
    site.await_work(2)
    (client,) = site.processes("run")
    os.kill(client, signal.SIGKILL)
    wait_until(site.is_clean, "the nodes end")
    assert site.run("squeue", "--noheader", "--format=%T").stdout == "RUNNING\n"


def test_scancel_leaves_nothing(site):
    script = f"flexm run {MODELS}/endless.flex --reps 50 --out out --slurm"
    job = site.run("sbatch", "--parsable", "-N3", "--wrap", script).stdout.strip()
    site.await_work(3)
    (client,) = site.processes("run")
    site.run("scancel", job)
    wait_until(lambda: not is_running(client), "the launcher ends")
    assert not list(site.folder.glob("out/*"))
    assert "may still be running" not in (site.folder / f"slurm-{job}.out").read_text()


def test_an_allocation_that_has_ended_is_reported(site, flexm):
    stale = ["SLURM_JOB_ID=99999", "SLURM_JOB_NUM_NODES=2"]
    done = site.run(*stale, flexm, "run", CLINIC, "--slurm")
    assert done.returncode == 3 and "srun could not start" in done.stderr


@pytest.mark.parametrize(
    ("settings", "flags", "message"),
    [
        ({}, [], "inside a Slurm allocation"),
        ({"SLURM_JOB_ID": "7", "SLURM_JOB_NUM_NODES": "2"}, [], "srun: it is not on the PATH"),
        ({"SLURM_JOB_ID": "7", "SLURM_PROCID": "1"}, [], "without srun"),
        ({"SLURM_JOB_ID": "7"}, [], "SLURM_JOB_NUM_NODES"),
        ({}, ["--cluster=lab.yaml"], "takes no --cluster"),
        ({}, ["--detach"], "takes no --cluster, --detach"),
    ],
)
def test_misuse_is_explained(flexm, tmp_path, settings, flags, message):
    kept = {key: value for key, value in os.environ.items() if not key.startswith("SLURM")}
    done = subprocess.run(
        [flexm, "run", CLINIC, "--slurm", *flags],
        env={**kept, "PATH": str(tmp_path), **settings},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and message in done.stderr
