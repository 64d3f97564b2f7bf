"""The rows that need one host and no daemon."""

import math
import statistics
import sys
from pathlib import Path

from tests.bench.contest import (
    MADE,
    MODELS,
    Answers,
    Bench,
    Command,
    Rival,
    expect,
    read_answers,
    rival,
    run,
)
from tests.harness import ROOT

HOSPITAL = MODELS / "hospital.flex"
PATIENTS_A_DAY = 360
EXACT_STAY, EXACT_MM1_WAIT = 94.1593, 9

# A mean over n customers has this variance, divided by n. Five standard errors count as agreement.
STAY_VARIANCE, MM1_WAIT_VARIANCE = 190_000, 36_000

WATCHERS = """for each in [reception, triage, xray, lab, doctor, pharmacy] do
  when each.attendant.waiting > 10 do count("crowded")
"""


def in_c(model: str, size: int) -> Rival:
    return rival("C", size, [MADE / model, str(size)])


def in_simpy(model: str, size: int, most_rounds: int) -> Rival:
    command = [sys.executable, "-m", f"tests.bench.python.{model}", str(size)]
    return rival("SimPy", size, command, most_rounds=most_rounds)


def in_lua(model: str, size: int, most_rounds: int = 1000) -> list[Rival]:
    script = f"tests/bench/lua/{model}.lua"
    return [
        rival(name, size, [program, script, str(size)], most_rounds=most_rounds)
        for name, program in (("LuaJIT", "luajit"), ("Lua", "lua5.4"))
    ]


def one_core(bench: Bench, model: str, *flags: str) -> Command:
    return bench.model(MODELS / f"{model}.flex", "--jobs=1", *flags)


def hospital_flags(patients: int) -> list[str]:
    return [f"--set=days={patients // PATIENTS_A_DAY}", "--set=warmup_days=0"]


def check_hospital(answers: Answers, patients: int) -> None:
    expect(answers, "stay.count count", patients, 5 * math.sqrt(patients) + 100)
    expect(answers, "stay.mean stay", EXACT_STAY, 5 * math.sqrt(STAY_VARIANCE / patients))


def check_replicated_hospital(answers: Answers, _: int) -> None:
    patients = answers["replications"] * answers["stay.count"]
    expect(answers, "stay.mean", EXACT_STAY, 5 * math.sqrt(STAY_VARIANCE / patients))


def check_mm1(answers: Answers, customers: int) -> None:
    tolerance = 5 * math.sqrt(MM1_WAIT_VARIANCE / customers)
    expect(answers, "server.wait.count count", customers)
    expect(answers, "server.wait.mean wait", EXACT_MM1_WAIT, tolerance)


def check_empty(answers: Answers, replications: int) -> None:
    expect(answers, "replications", replications)


def hospital(bench: Bench) -> None:
    size = 3_600_000
    rivals = [
        rival("FLEX", size, one_core(bench, "hospital", *hospital_flags(size))),
        in_c("hospital", size),
        *in_lua("hospital", size // 5),
        in_simpy("hospital", size // 10, most_rounds=3),
    ]
    standings = bench.contest("The hospital, by patients", rivals, check_hospital)
    bench.judge_ratio("hospital: times the C loop's time", standings, "FLEX", "C", at_most=2)
    bench.judge_ratio("hospital: times SimPy's speed", standings, "SimPy", "FLEX", at_least=15)


def mm1(bench: Bench) -> None:
    size = 20_000_000
    rivals = [
        rival("FLEX", size, one_core(bench, "mm1", f"--set=customers={size}")),
        in_c("mm1", size),
        *in_lua("mm1", size // 10),
        in_simpy("mm1", size // 20, most_rounds=3),
    ]
    standings = bench.contest("M/M/1, by customers", rivals, check_mm1)
    bench.judge_ratio("M/M/1: times the C loop's time", standings, "FLEX", "C", at_most=2)


def memory(bench: Bench) -> None:
    sizes = {"1e4 customers": 10**4, "1e8 customers": 10**8}
    rivals = [
        rival(name, size, one_core(bench, "mm1", f"--set=customers={size}"))
        for name, size in sizes.items()
    ]
    standings = bench.contest("M/M/1 in FLEX, short and long", rivals, check_mm1, rounds=1)
    for name, standing in standings.items():
        bench.judge(f"M/M/1: MiB for {name}", standing.peak_mib, at_most=40)


def crowd(bench: Bench) -> None:
    # The cost of an event depends on the size here, so all run the same, and the slow only once.
    size = 1_000_000
    rivals = [
        rival("FLEX", size, one_core(bench, "crowd", f"--set=processes={size}")),
        in_c("crowd", size),
        *in_lua("crowd", size, most_rounds=1),
        in_simpy("crowd", size, most_rounds=1),
    ]
    standings = bench.contest(
        "The crowd, by live processes", rivals, lambda answers, n: expect(answers, "done count", n)
    )
    bench.judge_ratio("crowd: times the C loop's time", standings, "FLEX", "C", at_most=1.25)
    bench.judge("crowd: MiB", standings["FLEX"].peak_mib, at_most=256)


def images(bench: Bench) -> None:
    print("\nA million live processes, frozen and thawed, by processor time", flush=True)
    tool = Path(bench.flexm).parent / "tests/image/images_main"
    runs = [run([tool, "time", MODELS / "crowd.flex", "1"]) for _ in range(min(bench.rounds, 3))]
    answers = [read_answers(each.output) for each in runs]
    for each in answers:
        expect(each, "done", 1_000_000)
    print(f"  the image has {answers[0]['bytes'] / 2**20:.1f} MiB")
    for verb in ("freeze", "thaw"):
        seconds = statistics.median(each[f"{verb}_seconds"] for each in answers)
        bench.judge(f"images: seconds to {verb} a million processes", seconds, at_most=3)


def fib(bench: Bench) -> None:
    rivals = [rival("FLEX", 35, one_core(bench, "fib", "--set=n=35")), *in_lua("fib", 35)]
    for each in rivals:
        each.size = 29_860_703
    standings = bench.contest(
        "fib(35), by calls", rivals, lambda answers, _: expect(answers, "value", 9_227_465)
    )
    bench.judge_ratio("fib(35): times Lua 5.4's time", standings, "FLEX", "Lua", at_most=1)


def loop(bench: Bench) -> None:
    size = 100_000_000
    rivals = [rival("FLEX", size, one_core(bench, "loop", f"--set=steps={size}"))]
    standings = bench.contest(
        "A float loop, by steps",
        rivals + in_lua("loop", size),
        lambda answers, steps: expect(answers, "value", steps * (steps + 1) / 4),
    )
    bench.judge_ratio("float loop: times Lua 5.4's time", standings, "FLEX", "Lua", at_most=1)


def when(bench: Bench) -> None:
    def check(answers: Answers, patients: int) -> None:
        check_hospital(answers, patients)
        # Watching changes no draw, so both must find the very same mean.
        expect(answers, "stay.mean", first.setdefault("stay", answers["stay.mean"]))

    first: Answers = {}
    size = 3_600_000
    watched = MADE / "hospital_when.flex"
    before, after = (ROOT / HOSPITAL).read_text().split("\nevery ")
    (ROOT / watched).write_text(f"{before}\n{WATCHERS}every {after}")
    rivals = [
        rival(name, size, bench.model(model, "--jobs=1", *hospital_flags(size)))
        for name, model in (("without", HOSPITAL), ("with", watched))
    ]
    standings = bench.contest("The hospital in FLEX, and a `when` on each line", rivals, check)
    bench.judge_ratio("when: times the time without", standings, "with", "without", at_most=1.15)


def empty(bench: Bench) -> None:
    size = 300_000
    rivals = [rival("FLEX", size, one_core(bench, "empty", f"--reps={size}"))]
    standings = bench.contest("Empty replications", rivals, check_empty)
    bench.judge("an empty replication: µs", standings["FLEX"].seconds_each * 1e6, at_most=20)


def start(bench: Bench) -> None:
    rivals = [rival("FLEX", 1, bench.model(MODELS / "empty.flex"))]
    standings = bench.contest("A one-line program, whole process", rivals, check_empty, rounds=51)
    bench.judge("a one-line program: ms", standings["FLEX"].seconds_each * 1e3, at_most=40)


def jobs(bench: Bench) -> None:
    size = 1000
    half = bench.model(HOSPITAL, "--jobs=1", f"--reps={size // 2}")
    rivals = [
        rival("two processes", size, half, [*half, "--seed=2"]),
        rival("--jobs 2", size, bench.model(HOSPITAL, "--jobs=2", f"--reps={size}")),
    ]
    title = "Replications of the hospital on two cores"
    standings = bench.contest(title, rivals, check_replicated_hospital, is_parallel=True)
    what = "--jobs 2: share of two processes' throughput"
    bench.judge_ratio(what, standings, "two processes", "--jobs 2", at_least=0.93)


ROWS = [hospital, mm1, memory, crowd, images, fib, loop, when, empty, start, jobs]
