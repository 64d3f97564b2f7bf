"""Measures FLEX beside other tools. A missed target is reported; a wrong answer is a failure."""

import argparse
import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path

from tests.bench import cluster_rows, context_rows, host_rows, sheet_rows, site_rows, workbench_rows
from tests.bench.contest import Bench, Failure

ROWS = {
    row.__name__: row
    for rows in (host_rows, cluster_rows, context_rows, site_rows, workbench_rows, sheet_rows)
    for row in rows.ROWS
}
PEERS = ["c", "lua", "luajit", "simpy", "dask"]


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="make bench ROWS=", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of: {' '.join(ROWS)}")
    parser.add_argument("--flexm", default="build/flexm")
    parser.add_argument("--rounds", type=int, default=5, help="turns that each rival gets (5)")
    parser.add_argument("--cpu", action="store_true", help="time one-core rows by CPU, not clock")
    parser.add_argument("--without", default="", help=f"peers to leave out: {','.join(PEERS)}")
    arguments = parser.parse_intermixed_args()
    arguments.without = [peer for peer in arguments.without.lower().split(",") if peer]
    for given, known in ((arguments.rows, list(ROWS)), (arguments.without, PEERS)):
        if unknown := [name for name in given if name not in known]:
            parser.error(f"'{unknown[0]}' is none of: {' '.join(known)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be 1 or more")
    return arguments


def describe_host() -> str:
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{processor[1] if processor else platform.machine()}, "
        f"{len(os.sched_getaffinity(0))} cores, load {os.getloadavg()[0]:.1f}; "
        f"Python {platform.python_version()}, SimPy {version('simpy')}, Dask {version('dask')}"
    )


def main() -> int:
    arguments = read_arguments()
    os.environ.pop("FLEXM_CLUSTER", None)
    flexm = os.path.abspath(arguments.flexm)
    bench = Bench(flexm, arguments.rounds, arguments.cpu, arguments.without)
    print(describe_host())
    failed = []
    for name in arguments.rows or ROWS:
        try:
            ROWS[name](bench)
        except Failure as failure:
            print(f"  FAILED: {failure}", flush=True)
            failed.append(name)
    if len(arguments.rows) != 1:
        print("\nTargets", *bench.verdicts, sep="\n")
    if failed:
        print(f"\nFailed: {' '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
