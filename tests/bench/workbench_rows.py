"""The workbench's row: how long a step back takes, as the page waits for it."""

import random
import statistics
import time

from tests.bench.contest import Bench, Failure, duration
from tests.harness import ROOT
from tests.harness.workbench import Workbench

PLACES = 40


def _step_back_seconds(server: Workbench, event: int) -> float:
    server.live("seek", event=event - 1)
    image = server.image()
    server.live("step")
    before = time.perf_counter()
    server.post("/api/live/step", count=-1)
    server.get("/api/live/machine")
    seconds = time.perf_counter() - before
    if server.image() != image:
        raise Failure(f"a step back from event {event} gave another state")
    return seconds


def _slowest_step_back_ms(bench: Bench, days: int) -> float:
    folder = ROOT / "examples" / "hospital"
    server = Workbench(bench.flexm, folder, "hospital.flex", f"--set=days={days}")
    try:
        before = time.perf_counter()
        end = server.live("seek", event=10**15)
        whole = time.perf_counter() - before
        events = [end["event"], *random.Random(1).sample(range(1, end["event"]), PLACES - 1)]
        times = [_step_back_seconds(server, event) for event in events]
    finally:
        server.close()
    print(
        f"  {days} days: {end['event']:,} events in {duration(whole)}, {end['images']} images; "
        f"a step back: median {duration(statistics.median(times))}, slowest {duration(max(times))}"
    )
    return 1000 * max(times)


def back(bench: Bench) -> None:
    print(f"\nA step back in the workbench's hospital, at {PLACES} places", flush=True)
    slowest_ms = _slowest_step_back_ms(bench, 30)
    _slowest_step_back_ms(bench, 3650)
    bench.judge("back: slowest step back in 30 days, ms", slowest_ms, at_most=100)


ROWS = [back]
