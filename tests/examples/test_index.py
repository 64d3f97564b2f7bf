"""docs/examples.md leads to every example."""

import re

from tests.harness import ROOT


def test_every_example_has_a_row():
    page = (ROOT / "docs" / "examples.md").read_text()
    rows = re.findall(r"^\| \[([\w-]+)\]", page, re.MULTILINE)
    assert sorted(rows) == sorted({path.parent.name for path in ROOT.glob("examples/*/*.flex")})
