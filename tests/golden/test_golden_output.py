"""A seed keeps its results from one release to the next, whichever way the machine is run.

The expected files pin the order of events, the streams, the statistics and the percentile sketch.
They may change only to correct a wrong result.
"""

import os
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent

WAYS = {
    "usual": ({}, []),
    "without short cuts": ({"FLEXM_PLAIN_INTERPRETER": "1"}, []),
    "without FMA": ({"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2"}, []),
    "traced and sampled": ({}, ["--out", "out", "--trace", "--sample", "7"]),
}


@pytest.mark.parametrize("way", WAYS)
def test_summary_is_the_pinned_bytes(flexm, tmp_path, way):
    variables, flags = WAYS[way]
    done = subprocess.run(
        [flexm, "run", HERE / "clinic.flex", "--reps=3", "--seed=7", "--format=csv", *flags],
        cwd=tmp_path,
        env={**os.environ, **variables},
        capture_output=True,
        check=True,
    )
    assert done.stdout == (HERE / "clinic.csv").read_bytes()
