"""Three Dask workers on loopback.

Prints a worker's process id. Then, for each count that it reads, runs so many empty tasks and
prints how many answered.
"""

import os
import sys
from typing import Any

import distributed

# Most of its interface has no annotations.
dask: Any = distributed


def one(_: int) -> int:
    return 1


def main() -> None:
    with (
        dask.LocalCluster(
            host="127.0.0.1", n_workers=3, threads_per_worker=1, dashboard_address=None
        ) as cluster,
        dask.Client(cluster) as client,
    ):
        print(min(client.run(os.getpid).values()), flush=True)
        for line in sys.stdin:
            print(sum(client.gather(client.map(one, range(int(line)), pure=False))), flush=True)


if __name__ == "__main__":
    main()
