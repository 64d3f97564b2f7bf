"""The cost of keeping machines in the embedded store, and of starting from them."""

import shlex
import tempfile
from pathlib import Path

from tests.bench.contest import MODELS, Answers, Bench, Command, expect, rival, run

STATEMENTS = 500
REPLICATIONS = 2000
DATA = "data <- map(1 to 200000, ':i. {i: i, x: uniform(0, 1), name: \"n\" # i}')"


def typing(bench: Bench, script: Path, text: str, *flags: str) -> Command:
    script.write_text(text)
    return ["sh", "-c", f"{shlex.join([bench.flexm, 'repl', *flags])} <{shlex.quote(str(script))}"]


def counting(count: int) -> str:
    return "n <- 0\n" + "n <- n + 1\n" * (count - 1) + 'Show <- "n=" # (n + 1)\n'


def check_count(answers: Answers, size: int) -> None:
    expect(answers, "n", size)


def stored_kib(bench: Bench, work: Path, store: str) -> float:
    run([bench.flexm, "store", "backup", work / "backup", store])
    return (work / "backup").stat().st_size / 1024


def context(bench: Bench) -> None:
    with tempfile.TemporaryDirectory(dir="build") as folder:
        work = Path(folder).resolve()
        small, large = f"--store={work}/small", f"--store={work}/large"
        run(typing(bench, work / "data", DATA, large, "--context=a"))
        first_kib = stored_kib(bench, work, large)
        run(typing(bench, work / "change", "data[100000].more <- [1, 2]", large, "--context=a"))
        again_kib = stored_kib(bench, work, large) - first_kib
        rivals = [
            rival(name, size, typing(bench, work / f"{size}", counting(size), store, "--context=a"))
            for name, size, store in (("small", STATEMENTS, small), ("200,000 records", 10, large))
        ]
        bench.contest("Statements at the REPL, each saved and synced", rivals, check_count)
        print(f"  The records take {first_kib:.0f} KiB, and a change to one {again_kib:.0f} KiB.")


def check_replications(answers: Answers, size: int) -> None:
    expect(answers, "replications", size)


def warm(bench: Bench) -> None:
    with tempfile.TemporaryDirectory(dir="build") as folder:
        store, sequel = f"--store={Path(folder).resolve()}", Path(folder) / "next.flex"
        run(bench.model(MODELS / "hospital.flex", store, "--context=a"))
        sequel.write_text("simulate(0)\n")
        command = bench.model(sequel, store, "--from=a", "--jobs=1", f"--reps={REPLICATIONS}")
        rivals = [rival("FLEX", REPLICATIONS, command)]
        bench.contest("Starting a replication from a stored hospital", rivals, check_replications)


ROWS = [context, warm]
