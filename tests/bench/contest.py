"""Runs rivals by turns, checks their answers, and prints how they compare."""

import csv
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from tests.harness import ROOT

MODELS = Path("tests/bench/models")
MADE = Path("build/bench")

Command = Sequence[str | Path]
Answers = dict[str, float]


class Failure(Exception):
    """A program failed or gave a wrong answer, so its speed means nothing."""


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    peak_mib: float | None
    output: str


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(*commands: Command) -> Run:
    """Runs the commands at the same time, until all have ended."""
    with tempfile.NamedTemporaryFile("r") as peaks:
        # A direct child would start from Python's own peak memory.
        meter = ["time", "--quiet", "--format=%M", "--append", f"--output={peaks.name}"]
        cpu_before, before = _children_cpu_seconds(), time.perf_counter()
        processes = [
            subprocess.Popen(
                [*meter, *command],
                cwd=ROOT,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
            )
            for command in commands
        ]
        outputs = [process.communicate() for process in processes]
        seconds = time.perf_counter() - before
        for command, process, (_, complaint) in zip(commands, processes, outputs, strict=True):
            if process.returncode != 0:
                raise Failure(f"{' '.join(map(str, command))} failed:\n{complaint}")
        peak_mib = max(map(int, peaks)) / 1024
    return Run(seconds, _children_cpu_seconds() - cpu_before, peak_mib, outputs[0][0])


def read_answers(output: str) -> Answers:
    """Reads a peer's `name=value` words, or the means in FLEX's summary."""
    if not output.startswith("scenario,"):
        pairs = (word.split("=") for word in output.split())
        return {name: float(value) for name, value in pairs}
    rows = list(csv.DictReader(output.splitlines()))
    answers = {row["measure"]: float(row["mean"]) for row in rows if row["mean"]}
    return answers | {"replications": max(float(row["n"]) for row in rows)}


def expect(answers: Answers, names: str, exact: float, tolerance: float = 0) -> None:
    """`names` are the words by which the different rivals know one answer."""
    given = [answers[name] for name in names.split() if name in answers]
    if not given or abs(given[0] - exact) > tolerance:
        raise Failure(f"'{names}' should be {exact:g} within {tolerance:g}, and is {given}")


@dataclass
class Rival:
    name: str
    size: int  # The work in one run. Slow rivals do less, and times are compared per unit of work.
    start: Callable[[], Run]
    most_rounds: int = 1000
    runs: list[Run] = field(default_factory=list)


def rival(name: str, size: int, *commands: Command, most_rounds: int = 1000) -> Rival:
    return Rival(name, size, lambda: run(*commands), most_rounds)


def duration(seconds: float) -> str:
    for unit, scale in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= scale:
            return f"{seconds / scale:.4g} {unit}"
    return f"{seconds / 1e-9:.4g} ns"


@dataclass
class Standing:
    seconds_each: float
    peak_mib: float


@dataclass
class Bench:
    flexm: str
    rounds: int
    by_cpu: bool
    left_out: list[str]
    verdicts: list[str] = field(default_factory=list)

    def model(self, path: Path, *flags: str) -> Command:
        return [self.flexm, "run", path, "--format=csv", *flags]

    def contest(
        self,
        title: str,
        rivals: list[Rival],
        check: Callable[[Answers, int], None],
        *,
        rounds: int = 0,
        is_parallel: bool = False,
    ) -> dict[str, Standing]:
        """Gives each rival's median. The first is the one that the others are compared with."""
        print(f"\n{title}", flush=True)
        rivals = [rival for rival in rivals if rival.name.lower() not in self.left_out]
        for turn in range(rounds or self.rounds):
            for rival in rivals:
                if turn < rival.most_rounds:
                    rival.runs.append(rival.start())
                    try:
                        check(read_answers(rival.runs[-1].output), rival.size)
                    except Failure as failure:
                        raise Failure(f"{rival.name}: {failure}") from None
        return _print_table(rivals, self.by_cpu and not is_parallel)

    def judge(self, what: str, value: float, *, at_most: float = 0, at_least: float = 0) -> None:
        is_met = value <= at_most if at_most else value >= at_least
        target = f"at most {at_most:g}" if at_most else f"at least {at_least:g}"
        shown = f"{value:.0f}" if value >= 1000 else f"{value:.3g}"
        verdict = f"  {what:<58} {shown:>7}  {target:<15} {'met' if is_met else 'MISSED'}"
        print(verdict, flush=True)
        self.verdicts.append(verdict)

    def judge_ratio(
        self, what: str, standings: dict[str, Standing], one: str, other: str, **target: float
    ) -> None:
        if one in standings and other in standings:
            self.judge(what, standings[one].seconds_each / standings[other].seconds_each, **target)


def _print_table(rivals: list[Rival], by_cpu: bool) -> dict[str, Standing]:
    row = "  {:<16}{:>12}{:>6}{:>11}{:>8}{:>11}{:>8}{:>10}".format
    print(row("", "size", "runs", "median", "spread", "each", "ratio", "peak MiB"))
    standings: dict[str, Standing] = {}
    for rival in rivals:
        times = [run.cpu_seconds if by_cpu else run.seconds for run in rival.runs]
        median = statistics.median(times)
        peak_mib = max(run.peak_mib or 0 for run in rival.runs)
        standings[rival.name] = Standing(median / rival.size, peak_mib)
        print(
            row(
                rival.name,
                f"{rival.size:,}",
                len(times),
                duration(median),
                f"{(max(times) - min(times)) / median:.0%}",
                duration(median / rival.size),
                f"{median / rival.size / standings[rivals[0].name].seconds_each:.2f}",
                f"{peak_mib:.1f}" if peak_mib else "",
            )
        )
    return standings
