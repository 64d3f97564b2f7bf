"""The judge of the language tests must be able to say no."""

import pytest

from tests.harness.scripts import faults

SOURCE = """show(1) ... expect: 1
x ... warning: odd
y ... error: broken
... stderr: at time 3
"""
STDERR = "a.flex:2:1: warning: this is odd\na.flex:3:1: error: this is broken\n  at time 3\n"


def test_a_run_as_expected_has_no_faults():
    assert list(faults("a.flex", SOURCE, 1, "1\n", STDERR)) == []


@pytest.mark.parametrize(
    ("status", "stdout", "stderr"),
    [
        (0, "1\n", STDERR),
        (-11, "1\n", STDERR),
        (1, "", STDERR),
        (1, "2\n", STDERR),
        (1, "1\n\n", STDERR),
        (1, "1\n", STDERR.replace(":3:", ":4:")),
        (1, "1\n", STDERR.replace("a.flex:3", "b.flex:3")),
        (1, "1\n", STDERR.replace("broken", "fine")),
        (1, "1\n", STDERR.replace("odd", "even")),
        (1, "1\n", STDERR.replace("time 3", "time 4")),
        (1, "1\n", STDERR + "a.flex:2:1: warning: this is odd\n"),
    ],
)
def test_any_difference_is_a_fault(status, stdout, stderr):
    assert list(faults("a.flex", SOURCE, status, stdout, stderr))
