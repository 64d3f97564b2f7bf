import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

import pytest

MODELS = Path(__file__).parent / "models"

# Each has a node outside the store, and the last two have three levels.
SIZES = {"democratic": 4, "hierarchical": 5, "tetrahedral": 10}


@dataclass
class Job:
    """Arguments for `flexm run`, and what they print when one worker of this host runs them."""

    arguments: list
    tasks: int
    output: str


def run_locally(flexm, tasks, days):
    arguments = [MODELS / "clinic.flex", f"--reps={tasks}", f"--set=days={days}", "--format=csv"]
    done = subprocess.run([flexm, "run", *arguments, "--jobs=1"], capture_output=True, text=True)
    assert done.returncode == 0 and "stay.mean" in done.stdout, done.stderr
    return Job(arguments, tasks, done.stdout)


@pytest.fixture(scope="session")
def models():
    return MODELS


@pytest.fixture(scope="session")
def short_job(flexm):
    return run_locally(flexm, tasks=30, days=1)


@pytest.fixture(scope="session")
def long_job(flexm):
    """About three seconds of processor time in any build, so that a fault can fall in mid-job."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    run_locally(flexm, tasks=20, days=100)
    seconds_per_day = (resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before) / 2000
    return run_locally(flexm, tasks=300, days=max(1, round(0.01 / seconds_per_day)))


@pytest.fixture(params=SIZES)
def any_cluster(request, make_cluster):
    """A whole cluster in each topology in turn."""
    return make_cluster(request.param, SIZES[request.param])
