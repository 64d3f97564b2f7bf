"""Runs the examples in the README and under docs/, and checks the output that they show.

```flex                 is run; it may print only if an output block comes next
```python               is run if it uses SimPy, and must print what the next output block holds
```output               is all that was printed, errors and warnings included
```KIND title="NAME"    is saved under that name for the rest of its page; FLEX is also checked
```console              has its `$ ` lines run in that folder, and what follows each compared

In shown output, a line that holds only `…` stands for any number of lines.
"""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests.harness import ROOT

PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/**/*.md")])
FENCE = re.compile(r'^( *)```(\w*)(?: title="(.+?)")?\n(.*?)^\1```$', re.MULTILINE | re.DOTALL)


@dataclass
class Block:
    line: int
    kind: str
    title: str | None
    text: str


@dataclass
class Run:
    line: int
    command: str
    files: dict[str, str]
    shown: str


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    for found in FENCE.finditer(text):
        body = re.sub(f"^{found[1]}", "", found[4], flags=re.MULTILINE)
        yield Block(text.count("\n", 0, found.start()) + 1, found[2], found[3], body)


def runs_of(block, later):
    if block.title:
        command = f"flexm check {block.title} >/dev/null" if block.kind == "flex" else "true"
        yield Run(block.line, command, {block.title: block.text}, "")
    elif block.kind == "flex":
        shown = later[0].text if later and later[0].kind == "output" else ""
        command = "flexm run example.flex --format none"
        yield Run(block.line, command, {"example.flex": block.text}, shown)
    elif block.kind == "python" and "import simpy" in block.text:
        shown = next((other.text for other in later if other.kind == "output"), "")
        yield Run(block.line, f'"{sys.executable}" example.py', {"example.py": block.text}, shown)
    elif block.kind == "console":
        for step in re.split(r"^\$ ", block.text, flags=re.MULTILINE)[1:]:
            command, shown = re.split(r"(?<!\\)\n", step, maxsplit=1)
            yield Run(block.line, command, {}, shown)


def page_runs(page):
    blocks = list(blocks_of(page))
    return [run for i, block in enumerate(blocks) for run in runs_of(block, blocks[i + 1 :])]


def perform(run, folder, flexm):
    for name, text in run.files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return subprocess.run(
        run.command,
        shell=True,
        cwd=folder,
        env={**os.environ, "PATH": f"{Path(flexm).parent}{os.pathsep}{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def fits(shown, printed):
    lines = shown.rstrip().splitlines()
    pattern = "".join(r"(.*\n)*" if line == "…" else re.escape(line) + r" *\n" for line in lines)
    return re.fullmatch(pattern + r"\s*", printed) is not None


def faults_in(page, folder, flexm):
    for name in ("examples", "docs"):
        (folder / name).symlink_to(ROOT / name)
    (folder / "build").symlink_to(Path(flexm).parent)
    for run in page_runs(page):
        done = perform(run, folder, flexm)
        if not fits(run.shown, done.stdout) or bool(done.returncode) != ("error: " in run.shown):
            yield f"{page.name}:{run.line}: {run.command} (status {done.returncode})\n{done.stdout}"


@pytest.mark.parametrize("page", [p for p in PAGES if page_runs(p)], ids=lambda page: page.name)
def test_examples_do_what_the_page_shows(flexm, tmp_path, page):
    faults = list(faults_in(page, tmp_path, flexm))
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    "markdown",
    [
        "```flex\nShow <- 1\n```\n```output\n2\n```\n",
        "```flex\nShow <- 1\n```\n",
        '```flex title="a.flex"\nShow <- unknown\n```\n',
        "```python\nimport simpy\nprint(1)\n```\n```output\n2\n```\n",
        "```console\n$ flexm help round\n…\nnot this\n```\n",
    ],
)
def test_a_wrong_example_is_caught(flexm, tmp_path, markdown):
    page = tmp_path / "page.md"
    page.write_text(markdown, encoding="utf-8")
    assert len(list(faults_in(page, tmp_path, flexm))) == 1
