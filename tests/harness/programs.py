"""Tests that are C programs: cmocka suites, and fuzz targets replaying their kept inputs."""

import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from tests.harness import ROOT


class ProgramRun(pytest.Item):
    """Runs the program built from a source file, at the repository's root. Status 0 passes."""

    def __init__(self, *, arguments: list[Path], **details: Any) -> None:
        super().__init__(**details)
        self.arguments = arguments

    def runtest(self) -> None:
        program = Path(os.environ["FLEXM"]).parent / self.path.relative_to(ROOT).with_suffix("")
        if not program.exists():
            pytest.fail(f"{program} is not built; run 'make test-programs'", pytrace=False)
        done = subprocess.run(
            [program, *self.arguments],
            cwd=ROOT,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        if done.returncode != 0:
            output = done.stdout.decode(errors="replace")[-8000:]
            pytest.fail(f"{output}\nexit status {done.returncode}", pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.nodeid


class UnitProgram(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ProgramRun.from_parent(self, name="suite", arguments=[])


class FuzzTarget(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        folder = self.path.with_name(self.path.name.removesuffix("_fuzz.c"))
        inputs = sorted(folder.glob("*"))
        if not inputs:
            raise self.CollectError(f"keep at least one input in {folder}")
        yield ProgramRun.from_parent(self, name="kept_inputs", arguments=inputs)
