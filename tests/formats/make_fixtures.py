"""Makes the fixtures of the present format, from the repository's root:

    build/python/bin/python -m tests.formats.make_fixtures build/flexm tests/formats/format-1

Once a format has been released, its fixtures are never made again: a new one gets a new folder.
"""

import shutil
import sys
import tarfile
import tempfile
from pathlib import Path

from tests.harness.cluster import Cluster, wait_until
from tests.harness.contexts import User

SOURCES = Path(__file__).parent

# It reads two parameters of the context, one by way of a resource.
SEQUEL = 'doctor.capacity <- doctors; simulate(50); result("urgent", length(policy))\n'
SEQUEL_FLAGS = ["--sweep=doctors=1,3", "--set=policy=urgent", "--reps=3", "--layer=loud"]


def fill(user: User) -> None:
    """Leaves `ward`, with a branch at its second version; `region`; and one that is deleted."""
    user.run("run", "machine.flex", "--context=ward")
    with user.sitting("ward") as one, user.sitting("ward") as other:
        assert one.ask("now") == other.ask("now")
        one.ask('typed <- "branch"; typed')
        other.ask('typed <- "first"; typed')
        other.ask('typed <- "latest"; typed')
    user.tell("region", 'import "sites.flex"')
    user.tell("gone", "x <- 1")
    user.run("context", "delete", "gone")


def anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo | None:
    """RocksDB's diary names the host that wrote it, and is not needed."""
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return None if Path(member.name).name.startswith("LOG") else member


def pack(store: Path, archive: Path) -> None:
    with tarfile.open(archive, "w:gz") as packed:
        packed.add(store, "store", filter=anonymous)


def make_embedded(flexm: str, work: Path, out: Path) -> None:
    user = User(flexm, work, "--store=store")
    fill(user)
    user.run("context", "export", "ward", out / "ward.context")
    # This leaves rows in table files, and what follows leaves some in the log.
    user.run("store", "gc", "--grace=0")
    user.tell("last", "x <- 1")
    pack(work / "store", out / "embedded.tar.gz")


def make_cluster(flexm: str, work: Path, out: Path) -> None:
    cluster = Cluster(flexm, work / "county", "democratic", size=1, workers=1)
    try:
        cluster.add_user("bo")
        cluster.start()
        cluster.wait()
        admin = User(flexm, work, "--cluster", cluster.file)
        fill(admin)
        admin.run("context", "share", "ward", "bo", "--read-only")
        admin.run("run", admin.write("sequel.flex", SEQUEL), "--from=ward", *SEQUEL_FLAGS)
        wait_until(
            lambda: all(job["state"] == "completed" for job in cluster.jobs().values()),
            "the jobs are complete",
        )
        admin.run("store", "backup", out / "cluster.backup")
        cluster.stop()
    finally:
        cluster.kill()
    pack(cluster.folder / "data" / "n1" / "store", out / "node.tar.gz")


def main(flexm: Path, out: Path) -> None:
    out.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        for name in ("machine.flex", "sites.flex", "units.flex", "rates.csv"):
            shutil.copy(SOURCES / name, work)
        make_embedded(str(flexm), work, out)
        make_cluster(str(flexm), work, out)


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
