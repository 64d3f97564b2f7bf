"""Nodes and local runs inside real control groups, made beneath the test's own."""

import contextlib
import os
import subprocess
from pathlib import Path

import pytest

from tests.harness.cluster import wait_until

MEMORY_BYTES = 400 << 20

# By the controller's name in /proc/self/cgroup. Version 2 has the empty name.
LIMITS = {
    "memory": {"memory.limit_in_bytes": MEMORY_BYTES},
    "cpu": {"cpu.cfs_quota_us": 100000},
    "": {"memory.max": MEMORY_BYTES, "cpu.max": "100000 100000"},
}


def remove(folder):
    wait_until(lambda: not (folder / "cgroup.procs").read_text(), "the group is empty")
    folder.rmdir()


@pytest.fixture
def confined(flexm):
    """The start of a command that runs flexm with one processor and 400 MiB."""
    if "asan" in flexm or "tsan" in flexm:
        pytest.skip("a sanitizer's own memory would pass the limit")
    lines = [line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines()]
    places = {name: f"{names}{group}" for _, names, group in lines for name in names.split(",")}
    with contextlib.ExitStack() as groups:
        script = ""
        for controller in ("memory", "cpu") if "memory" in places else ("",):
            folder = Path(f"/sys/fs/cgroup/{places[controller]}/flexm-test-{os.getpid()}")
            try:
                folder.mkdir()
                groups.callback(remove, folder)
                for name, value in LIMITS[controller].items():
                    (folder / name).write_text(str(value))
            except OSError as refusal:
                pytest.skip(f"this account cannot make a control group: {refusal}")
            script += f"echo $$ >'{folder}/cgroup.procs' && "
        yield ["sh", "-c", script + 'exec "$0" "$@"', flexm]


def test_a_node_sizes_itself_to_its_group(confined, make_cluster):
    cluster = make_cluster(size=1, start=False)
    cluster.edit(", workers: 1", "")
    command = [*confined, "node", "--cluster", cluster.file, "--name=n1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as node:
        line = next(line for line in node.stderr if "listening" in line)
        node.terminate()
    assert "with 1 worker and 300 MiB" in line


def test_a_hungry_local_run_fails_before_the_kernel_kills_it(confined, models):
    done = subprocess.run(
        [*confined, "run", models / "hungry.flex"], capture_output=True, text=True
    )
    assert done.returncode == 1 and "300 MiB" in done.stderr


def test_replications_that_fit_only_one_at_a_time_take_turns(confined, tmp_path):
    (tmp_path / "big.flex").write_text(
        "kept <- []\n"
        "while length(kept) < 2800 do [push(kept, vector(10000, 0)); hold 1]\n"
        'tally("kept", length(kept))\n'
    )
    command = [*confined, "run", tmp_path / "big.flex", "--reps=3", "--jobs=2", "--format=csv"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "kept.mean,3,2800" in done.stdout, done.stderr
