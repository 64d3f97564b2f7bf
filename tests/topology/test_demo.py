"""What `make demo` runs."""

import os
import re
import subprocess
from pathlib import Path

from tests.harness import ROOT


def commands_of_all_processes():
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            yield path.read_bytes()
        except OSError:
            continue


def test_the_demo_shows_who_ran_what_and_leaves_only_its_results(flexm, tmp_path):
    scratch = tmp_path / "a scratch folder"
    scratch.mkdir()
    done = subprocess.run(
        [ROOT / "examples" / "demo.sh", flexm, tmp_path / "results"],
        env=os.environ | {"TMPDIR": str(scratch)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "stay.mean" in done.stdout
    shares = dict(re.findall(r"(\w+) ran (\d+) replications", done.stdout))
    assert list(shares) == ["n1", "n2", "n3"]
    assert sum(map(int, shares.values())) == 300

    assert (tmp_path / "results" / "report.html").exists()
    assert list(scratch.iterdir()) == []
    assert not any(bytes(scratch) in command for command in commands_of_all_processes())
