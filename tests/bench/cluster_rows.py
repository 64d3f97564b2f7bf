"""The rows that need daemons, all on loopback."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from tests.bench.contest import MODELS, Answers, Bench, Failure, Rival, Run, expect, rival, run
from tests.bench.host_rows import HOSPITAL, check_empty, check_replicated_hospital
from tests.harness import ROOT
from tests.harness.ports import free_ports

SETTLING_SECONDS, IDLE_SECONDS = 3, 15


@dataclass
class Daemons:
    flag: str
    process_ids: list[int]


@contextmanager
def daemons(bench: Bench, count: int) -> Iterator[Daemons]:
    """A democratic loop of nodes with one worker each. Its store is on the checkout's disk."""
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(dir=ROOT / "build"))
        shape = ["--topology=democratic", f"--nodes={count}", "--workers=1"]
        run([bench.flexm, "init", folder, *shape, f"--port={free_ports(count)}"])
        started = Daemons(f"--cluster={Path(folder, 'cluster.yaml')}", [])
        for number in range(1, count + 1):
            command = [bench.flexm, "node", started.flag, f"--name=n{number}"]
            node = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(node.terminate)
            started.process_ids.append(node.pid)
        run([bench.flexm, "status", started.flag, "--wait=30"])
        yield started


class Dask:
    """Its start-up is not timed, just as that of the daemons is not."""

    def __init__(self, stack: ExitStack) -> None:
        command = [sys.executable, "-m", "tests.bench.python.dask_cluster"]
        self.process = stack.enter_context(
            subprocess.Popen(
                command,
                cwd=ROOT,
                env=os.environ | {"DASK_LOGGING__DISTRIBUTED": "error"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                bufsize=1,
            )
        )
        self.worker_id = self.read_number()

    def read_number(self) -> int:
        assert self.process.stdout
        line = self.process.stdout.readline()
        if not line:
            raise Failure("Dask stopped")
        return int(line)

    def run_empty_tasks(self, count: int) -> Run:
        before = time.perf_counter()
        print(count, file=self.process.stdin)
        answered = self.read_number()
        return Run(time.perf_counter() - before, 0, None, f"replications={answered}")


def tasks(bench: Bench) -> None:
    size, dask_size = 200_000, 3000

    def in_dask() -> Run:
        # It is busy even when idle, so it lives only for its own turn.
        with ExitStack() as stack:
            dask = Dask(stack)
            dask.run_empty_tasks(100)
            return dask.run_empty_tasks(dask_size)

    with daemons(bench, 3) as cluster:
        command = bench.model(MODELS / "empty.flex", cluster.flag, f"--reps={size}")
        rivals = [rival("FLEX", size, command), Rival("Dask", dask_size, in_dask, most_rounds=3)]
        title = "Empty replications through three daemons"
        standings = bench.contest(title, rivals, check_empty, is_parallel=True)
    rate = 1 / standings["FLEX"].seconds_each
    bench.judge("three daemons: empty replications a second", rate, at_least=20_000)


def forks(bench: Bench) -> None:
    size = 200_000

    def check(answers: Answers, count: int) -> None:
        expect(answers, "forks", count)

    with daemons(bench, 3) as cluster:
        rivals = [
            rival(name, size, bench.model(MODELS / "forks.flex", flag, f"--set=size={size}"))
            for name, flag in (("three daemons", cluster.flag), ("--jobs 1", "--jobs=1"))
        ]
        standings = bench.contest("Forks of an empty call", rivals, check, is_parallel=True)
        status = json.loads(run([bench.flexm, "status", cluster.flag, "--format=json"]).output)
    shares = [node["counts"]["lent_tasks_run"] for node in status["nodes"]]
    print(f"  lent forks run by each node: {shares}")
    if not all(shares):
        raise Failure("some node ran no fork")
    rate = 1 / standings["three daemons"].seconds_each
    bench.judge("three daemons: forks of an empty call a second", rate, at_least=10_000)


def family_usage(process_id: int) -> tuple[float, float]:
    """The resident MiB and CPU seconds of a process with its children, which may end meanwhile."""
    parent = psutil.Process(process_id)
    mib = seconds = 0.0
    for process in [parent, *parent.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            times = process.cpu_times()
            seconds += times.user + times.system + times.children_user + times.children_system
            mib += process.memory_info().rss / 2**20
    return mib, seconds


def watch_idle(name: str, process_ids: list[int]) -> tuple[float, float]:
    """The most MiB that any holds at the end, and the greatest percentage of a core."""
    time.sleep(SETTLING_SECONDS)
    before = [family_usage(process_id) for process_id in process_ids]
    time.sleep(IDLE_SECONDS)
    after = [family_usage(process_id) for process_id in process_ids]
    spent = max(end[1] - start[1] for start, end in zip(before, after, strict=True))
    first_mib, mib, percent = max(before)[0], max(after)[0], 100 * spent / IDLE_SECONDS
    print(f"  {name:<16}{first_mib:.1f} MiB at first, then {mib:.1f}; {percent:.2f}% of a core")
    return mib, percent


def idle(bench: Bench) -> None:
    print(f"\nThe costliest of three nodes, idle for {IDLE_SECONDS} s after a job", flush=True)
    with daemons(bench, 3) as cluster:
        run(bench.model(HOSPITAL, cluster.flag, "--reps=30"))
        mib, percent = watch_idle("FLEX", cluster.process_ids)
    if "dask" not in bench.left_out:
        with ExitStack() as stack:
            dask = Dask(stack)
            dask.run_empty_tasks(30)
            watch_idle("Dask worker", [dask.worker_id])
    bench.judge("an idle node: MiB", mib, at_most=40)
    bench.judge("an idle node: % of a core", percent, at_most=1)


def spread(bench: Bench) -> None:
    size = 1000
    with daemons(bench, 2) as cluster:
        rivals = [
            rival(name, size, bench.model(HOSPITAL, flag, f"--reps={size}"))
            for name, flag in (("--jobs 2", "--jobs=2"), ("two daemons", cluster.flag))
        ]
        title = "Replications of the hospital on two daemons of one worker each"
        standings = bench.contest(title, rivals, check_replicated_hospital, is_parallel=True)
    if len({run.output for each in rivals for run in each.runs}) != 1:
        raise Failure("the summaries differ")
    what = "two daemons: times the time of --jobs 2"
    bench.judge_ratio(what, standings, "two daemons", "--jobs 2", at_most=1.1)


ROWS = [tasks, forks, idle, spread]
