"""Storms of faults from many seeds, and proof that the simulator can catch a bug."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.harness import ROOT

BUILD = Path(os.environ["FLEXM"]).parent
SIMULATOR = BUILD / "tests/simulated/simulate_main"
SHARDS = 10

# A sanitizer makes each seed several times dearer, and finds what it will in the first hundred.
SEEDS = 1000 if BUILD.name == "build" else 100

# Each is a file, a piece of it, a wrong piece to put there, and what the simulator must then say.
BUGS = {
    "one store node counts as a majority": (
        "tertiary-store/calls.c",
        "size_t needed = view_majority(&store->view);",
        "size_t needed = 1;",
        "is lost",
    ),
    "results count as stored though the write failed": (
        "scheduler/storing.c",
        "if (!storing_has_succeeded(self, job, reply))\n        return;\n    harvest_mark_stored",
        "storing_has_succeeded(self, job, reply);\n    harvest_mark_stored",
        "what was acknowledged is lost",
    ),
    "the tasks of a lapsed lease are forgotten": (
        "scheduler/leases.c",
        "        job->is_suspect = job->has_refused = true;\n",
        "        lease->task_end = lease->next.task;\n",
        "long after the faults stopped",
    ),
    "a resumed task starts its pieces from the first again": (
        "scheduler/checkpoints.c",
        "share->made.sequence = share->received.sequence = checkpoints->latest.sequence;",
        "",
        "resumed at the wrong piece",
    ),
    "a new owner takes a job's saves to be committed": (
        "scheduler/commit.c",
        "return job->record.may_save &&",
        "return job->record.may_save && !job->former_term &&",
        "the saves of job .* are lost",
    ),
    "a repeated report counts twice": (
        "scheduler/leases.c",
        "    pieces_skip(&pieces, &start, lease->next);\n",
        "    start = lease->next;\n",
        "wrong piece|different results",
    ),
}


def simulate(*arguments, program=SIMULATOR):
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True)


@pytest.mark.parametrize("first", range(1, SEEDS, SEEDS // SHARDS))
def test_storms(first):
    done = simulate("storms", first, SEEDS // SHARDS)
    assert done.returncode == 0, f"{done.stdout}{done.stderr}to see why: {SIMULATOR} replay SEED"
    assert done.stdout.startswith(f"{SEEDS // SHARDS} seeds passed")


def test_a_seed_replays_exactly():
    replay = simulate("replay", 7)
    assert "took over job" in replay.stderr or "accepted job" in replay.stderr
    assert replay.stdout == simulate("storms", 7, 1).stdout
    assert replay.stdout.split()[-1] != simulate("storms", 8, 1).stdout.split()[-1]


def build_with_bug(folder, path, right, wrong):
    """Links the simulator with an altered copy of one file, which takes the original's place."""
    source = (ROOT / path).read_text()
    assert source.count(right) == 1, f"{path} has changed, so plant this bug anew"
    (folder / "bug.c").write_text(source.replace(right, wrong))
    compile_command = shlex.split((BUILD / "compile.txt").read_text())
    subprocess.run(
        [*compile_command, "-w", "-c", folder / "bug.c", "-o", folder / "bug.o"],
        cwd=ROOT,
        check=True,
    )
    link = [word for word in shlex.split((BUILD / "link.txt").read_text()) if word[-2:] != ".o"]
    libraries = next(i for i, word in enumerate(link) if word.startswith("-l"))
    link[libraries:libraries] = [
        BUILD / "objects/tests/simulated/simulate_main.o",
        folder / "bug.o",
        BUILD / "libtests.a",
        BUILD / "libflex.a",
    ]
    subprocess.run([*link, "-o", folder / "simulate"], cwd=ROOT, check=True)
    return folder / "simulate"


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught_and_replayed(bug, tmp_path):
    path, right, wrong, complaint = BUGS[bug]
    program = build_with_bug(tmp_path, path, right, wrong)
    caught = simulate("storms", 1, 1000, program=program)
    failure = re.match(rf"seed (\d+) failed: .*({complaint})", caught.stdout)
    assert caught.returncode == 1 and failure, caught.stdout
    assert simulate("replay", failure[1], program=program).stdout == caught.stdout
    assert simulate("storms", failure[1], 1).returncode == 0
