"""A seed keeps its draws in every release and on every processor.

Each line of golden.txt has a hash of the first 3,000 values of an expression, the first of them,
and the expression. Lines may be added, but a released line must never change.
"""

import hashlib
from pathlib import Path

import pytest

DRAWS = 3000
GOLDEN = Path(__file__).with_name("golden.txt").read_text().splitlines()
SETUP = """
long <- map(1 to 100, ':i. (i * 37) mod 101 + i / 8')
to child() uniform(0, 1)
to parent() join(act child())
"""

# Masking these makes the C library choose other code for exp, log, pow, sin and the rest.
WITHOUT_FMA = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2,-AVX,-AVX512F"}


def golden_lines(run, expressions, environment=None):
    # One run serves them all, so each draws from a procedure of its own, named after its text.
    source = SETUP
    for expression in expressions:
        name = "draw_" + hashlib.sha256(expression.encode()).hexdigest()[:8]
        source += f"to {name}() for i in 1 to {DRAWS} do Show <- {expression}\njoin(act {name}())\n"
    shown = run(source, environment=environment)
    assert len(shown) == DRAWS * len(expressions)
    for number, expression in enumerate(expressions):
        values = shown[number * DRAWS : (number + 1) * DRAWS]
        digest = hashlib.sha256("\n".join(values).encode()).hexdigest()[:16]
        yield f"{digest} | {values[0]} | {expression}"


@pytest.mark.parametrize("environment", [None, WITHOUT_FMA], ids=["native", "without FMA"])
def test_draws_are_pinned(run, environment):
    expressions = [line.split(" | ")[2] for line in GOLDEN]
    assert list(golden_lines(run, expressions, environment)) == GOLDEN


def test_seeds_and_replications_are_pinned(run):
    source = 'Show <- dice(1, 1e15) # " " # dice(1, 1e15, stream: stream("a"))'
    assert run(source) == ["660721829611832 352215383005767"]
    assert run(source, "--seed", 2026, "--reps", 9, "--only-rep", 7) == [
        "179822255783838 704359279561993"
    ]
