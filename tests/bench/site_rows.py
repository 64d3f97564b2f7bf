"""The rows that spread one model's sites over two workers, and over two daemons."""

from collections.abc import Callable
from pathlib import Path

from tests.bench.cluster_rows import daemons
from tests.bench.contest import MODELS, Answers, Bench, Failure, Standing, expect, rival

PHOLD = MODELS / "phold.flex"
REGION = Path("examples/region/region.flex")
PHOLD_PARTS, EVENTS_PER_PROCESS = 8, 16


def compare_placements(
    bench: Bench,
    title: str,
    size: int,
    model: Path,
    flags: list[str],
    check: Callable[[Answers, int], None],
) -> dict[str, Standing]:
    with daemons(bench, 2) as cluster:
        places = {"one worker": "--jobs=1", "two workers": "--jobs=2", "two daemons": cluster.flag}
        rivals = [
            rival(name, size, bench.model(model, place, *flags)) for name, place in places.items()
        ]
        standings = bench.contest(title, rivals, check, is_parallel=True)
    if len({run.output for each in rivals for run in each.runs}) != 1:
        raise Failure("the summaries differ")
    return standings


def judge(bench: Bench, name: str, standings: dict[str, Standing]) -> None:
    for place, target in (("two workers", 1.6), ("two daemons", 1.4)):
        what = f"{name} on {place}: times the speed of one worker"
        bench.judge_ratio(what, standings, "one worker", place, at_least=target)


def race_phold(bench: Bench, processes: int, events: int, *flags: str) -> dict[str, Standing]:
    """Each pending event comes round once in a unit of time, and a window is a tenth of one."""
    pending = PHOLD_PARTS * processes * EVENTS_PER_PROCESS
    duration = events // pending

    def check(answers: Answers, size: int) -> None:
        # Renewal theory, for delays of mean 1 and variance 0.81.
        expect(answers, "events", size + pending * (0.81 - 1) / 2, 5 * (0.81 * size) ** 0.5)

    title = f"PHOLD, with {pending // 20:,} events in a window for each of two workers"
    settings = [f"--set=processes={processes}", f"--set=size={duration}", *flags]
    return compare_placements(bench, title, pending * duration, PHOLD, settings, check)


def phold(bench: Bench) -> None:
    judge(bench, "PHOLD", race_phold(bench, 1024, 40_000_000))


def region(bench: Bench) -> None:
    hospitals, arrivals_an_hour, days = 64, 240, 8

    def check(answers: Answers, size: int) -> None:
        patients = size * days / (days + 1)
        expect(answers, "patient.started", patients, 5 * patients**0.5)

    size = hospitals * arrivals_an_hour * 24 * (days + 1)
    values = {"hospitals": hospitals, "arrivals_an_hour": arrivals_an_hour, "days": days}
    flags = [f"--set={name}={value}" for name, value in values.items()]
    title = f"A region of {hospitals} hospitals, with {hospitals * arrivals_an_hour // 8:,} "
    title += "patients in a window for each of two workers"
    judge(bench, "the region", compare_placements(bench, title, size, REGION, flags, check))


def windows(bench: Bench) -> None:
    """Where spreading begins to pay. It has no target."""
    for processes, events in ((16, 2_000_000), (64, 5_000_000), (256, 10_000_000)):
        race_phold(bench, processes, events, "--sites=spread")


ROWS = [phold, region, windows]
