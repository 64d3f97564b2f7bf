"""Tests that are FLEX programs, with what they should do in their comments.

... expect: TEXT     is the next line of standard output
... error: TEXT      the run fails on this line, with TEXT in the message's first line
... warning: TEXT    the same for a warning; any that is not expected fails the test
... stderr: TEXT     is somewhere in standard error
... flags: FLAGS     go on the command line
"""

import difflib
import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest

TOO_LONG_TO_REPEAT = ("scale", "limits")


def comments(source: str, kind: str) -> list[tuple[int, str]]:
    """The line number and text of each comment of one kind."""
    pattern = re.compile(rf"\.\.\. {kind}: ?(.*)")
    lines = enumerate(source.split("\n"), 1)
    return [(number, found[1]) for number, line in lines if (found := pattern.search(line))]


def message_faults(name: str, source: str, severity: str, stderr: str) -> Iterator[str]:
    given = re.findall(rf"^(.*?):(\d+):\d+: {severity}: (.*)", stderr, re.MULTILINE)
    for line, text in comments(source, severity):
        matching = [g for g in given if g[:2] == (name, str(line)) and text in g[2]]
        if matching:
            given.remove(matching[0])
        else:
            yield f"line {line} should give the {severity} {text!r}"
    for file, line, text in given:
        yield f"{file}:{line} should not give the {severity} {text!r}"


def faults(name: str, source: str, status: int, stdout: str, stderr: str) -> Iterator[str]:
    expected_status = 1 if comments(source, "error") else 0
    if status != expected_status:
        yield f"the exit status is {status}, not {expected_status}"
    expected = [text for _, text in comments(source, "expect")]
    shown = stdout.removesuffix("\n").split("\n") if stdout else []
    yield from difflib.unified_diff(expected, shown, "expected", "shown", lineterm="")
    yield from message_faults(name, source, "error", stderr)
    yield from message_faults(name, source, "warning", stderr)
    for _, text in comments(source, "stderr"):
        if text not in stderr:
            yield f"standard error should hold {text!r}"


class ScriptRun(pytest.Item):
    """One run of a script. The one named "plain" does without the interpreter's short cuts."""

    def runtest(self) -> None:
        source = self.path.read_text(encoding="utf-8", errors="replace")
        if not any(comments(source, kind) for kind in ("expect", "error", "warning")):
            pytest.fail("the script expects nothing", pytrace=False)
        flags = [flag for _, text in comments(source, "flags") for flag in shlex.split(text)]
        switches = {"FLEXM_PLAIN_INTERPRETER": "1"} if self.name == "plain" else {}
        if self.config.getoption("--stress-images"):
            is_large = self.path.parent.name in TOO_LONG_TO_REPEAT
            switches["FLEXM_STRESS_IMAGES"] = "few" if is_large else "1"
        done = subprocess.run(
            [os.environ["FLEXM"], "run", self.path.name, "--format", "none", *flags],
            cwd=self.path.parent,
            env={**os.environ, **switches},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        stdout, stderr = (out.decode(errors="replace") for out in (done.stdout, done.stderr))
        if found := list(faults(self.path.name, source, done.returncode, stdout, stderr)):
            pytest.fail("\n".join([*found[:60], stderr[:4000]]), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.nodeid


class Script(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ScriptRun.from_parent(self, name="run")
        runs_once = "FLEXM_PLAIN_INTERPRETER" in os.environ or self.config.getoption(
            "--stress-images"
        )
        if not runs_once and self.path.parent.name not in TOO_LONG_TO_REPEAT:
            yield ScriptRun.from_parent(self, name="plain")
