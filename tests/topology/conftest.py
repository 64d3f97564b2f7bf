import subprocess

import pytest


@pytest.fixture
def run(flexm, tmp_path):
    """Runs flexm in the test's own folder, and checks its exit status."""

    def run(*arguments, status=0):
        done = subprocess.run([flexm, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run
