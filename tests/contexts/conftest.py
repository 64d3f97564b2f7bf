from pathlib import Path

import pytest

from tests.harness.contexts import User


@pytest.fixture
def user(flexm, tmp_path):
    """Of an embedded store that does not exist yet."""
    return User(flexm, tmp_path, "--store", tmp_path / "store")


@pytest.fixture(scope="session")
def ward():
    """A model that warms up a queue, and leaves it with patients in line and in service."""
    return Path(__file__).parent / "models" / "ward.flex"
