import subprocess

import pytest

from tests.harness import ROOT


@pytest.fixture
def example(flexm, tmp_path):
    """A function that runs an example with these settings, and checks its exit status."""

    def run(name, *flags, status=0, typed="", **settings):
        model = ROOT / "examples" / name / f"{name}.flex"
        for setting, value in settings.items():
            flags += ("--set", f"{setting}={value}")
        done = subprocess.run(
            [flexm, "run", model, *flags], cwd=tmp_path, input=typed, capture_output=True, text=True
        )
        assert done.returncode == status, done.stderr
        return done

    return run
