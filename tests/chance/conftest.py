import os
import subprocess

import pytest


@pytest.fixture
def run(flexm, tmp_path):
    """A function that runs FLEX source and gives the lines that it shows."""

    def run_source(source, *flags, environment=None):
        model = tmp_path / "model.flex"
        model.write_text(source, encoding="utf-8")
        done = subprocess.run(
            [flexm, "run", model, "--format", "none", *map(str, flags)],
            env=os.environ | (environment or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return run_source
