"""`flexm store` on real daemons, and a store whose disks are lost or damaged."""

import contextlib
import random
import shutil
from dataclasses import dataclass

import pytest

from tests.harness.cluster import wait_until

TABLE_BYTES = 900_000


@dataclass
class Stored:
    """A finished job whose description is a blob of several chunks."""

    id: str
    output: str

    def is_whole_in(self, cluster, *flags):
        return cluster.run("attach", self.id, "--format=csv", *flags).stdout == self.output


@pytest.fixture
def store_job(tmp_path):
    def submit(cluster, seed=1):
        noise = random.Random(seed)
        rows = [f"x{noise.randbytes(500).hex()}\n" for _ in range(TABLE_BYTES // 1000)]
        (tmp_path / "notes.csv").write_text("note\n" + "".join(rows))
        model = tmp_path / "model.flex"
        model.write_text('result("x", length(table("notes.csv")) + exponential(1))\n')
        job = cluster.detach(model, "--reps=5", f"--seed={seed}")
        output = cluster.run("attach", job, "--format=csv").stdout
        assert "base,x,5," in output
        wait_until(lambda: cluster.jobs()[job]["state"] == "completed", "the job is complete")
        return Stored(job, output)

    return submit


def folder_of(cluster, name):
    return cluster.folder / "data" / name / "store"


def wipe(cluster, *names):
    cluster.kill(*names)
    for name in names:
        shutil.rmtree(folder_of(cluster, name))


def set_store(cluster, name, holds):
    lines = cluster.file.read_text().splitlines(keepends=True)
    (line,) = (line for line in lines if f"name: {name}," in line)
    bare = line.replace(", store: true", "")
    cluster.edit(line, bare.replace(", workers:", ", store: true, workers:") if holds else bare)


def data_bytes(cluster, name):
    sizes = []
    for path in folder_of(cluster, name).glob("rocksdb/0*"):
        with contextlib.suppress(FileNotFoundError):
            sizes.append(path.stat().st_size)
    return sum(sizes)


def test_a_wiped_disk_counts_only_once_it_has_copied(make_cluster, store_job):
    cluster = make_cluster()
    cluster.kill("n3")
    job = store_job(cluster)
    cluster.kill("n1")
    wipe(cluster, "n2")

    # Neither of these has the job, so together they must not say that there is none.
    cluster.start("n2", "n3")
    cluster.wait_for_log("n2", "does not count yet")
    assert "n2 is still copying" in cluster.run("attach", job.id, status=3).stderr

    cluster.start("n1")
    cluster.wait()
    cluster.kill("n1")
    assert job.is_whole_in(cluster)


def test_without_a_majority_upkeep_fails_and_one_disk_can_be_salvaged(
    make_cluster, store_job, tmp_path
):
    cluster = make_cluster(size=3)
    job = store_job(cluster)
    assert "all sound" in cluster.run("store", "verify").stdout
    wipe(cluster, "n2", "n3")
    backup = tmp_path / "county.backup"
    refusal = cluster.run("store", "backup", backup, status=3).stderr
    assert "no majority" in refusal and "n2 does not answer; n3 does not answer" in refusal
    assert not backup.exists()

    cluster.run("store", "backup", backup, "--salvage=n1")
    wipe(cluster, "n1")
    cluster.start()
    cluster.wait()
    cluster.run("store", "restore", backup)
    assert job.is_whole_in(cluster)


def test_a_backup_is_restored_into_a_new_cluster(make_cluster, store_job, short_job, tmp_path):
    old = make_cluster()
    kept, deleted = store_job(old, seed=1), store_job(old, seed=2)
    old.run("jobs", "delete", deleted.id)
    backup = tmp_path / "county.backup"
    assert old.run("store", "backup", backup).stdout.startswith("Saved ")
    assert backup.stat().st_mode & 0o077 == 0
    old.stop()

    new = make_cluster(size=1)
    cut = tmp_path / "cut.backup"
    cut.write_bytes(backup.read_bytes()[:-1])
    assert "cut.backup is cut short" in new.run("store", "restore", cut, status=2).stderr
    assert new.jobs() == {}

    for _ in range(2):
        assert new.run("store", "restore", backup).stdout.startswith("Restored ")
    assert list(new.jobs()) == [kept.id]
    assert kept.is_whole_in(new)
    assert "all sound" in new.run("store", "verify").stdout
    assert new.run("run", *short_job.arguments).stdout == short_job.output


def test_an_unfinished_job_goes_on_from_a_backup(make_cluster, short_job, tmp_path):
    old = make_cluster(size=1, workers=0)
    job = old.detach(*short_job.arguments)
    old.run("store", "backup", tmp_path / "backup")
    old.stop()
    new = make_cluster(size=1)
    new.run("store", "restore", tmp_path / "backup")
    assert new.run("attach", job, "--format=csv").stdout == short_job.output


def test_a_dead_store_node_is_replaced(make_cluster, store_job):
    cluster = make_cluster(size=4)
    job = store_job(cluster)
    wipe(cluster, "n3")
    assert "'store: true'" in cluster.run("store", "add", "n4", status=3).stderr
    assert "n44" in cluster.run("store", "add", "n44", status=2).stderr

    set_store(cluster, "n4", True)
    cluster.reload()
    cluster.wait_for_log("n4", "not a member of the store")
    assert "n1, n2, n3, n4" in cluster.run("store", "add", "n4").stdout
    assert "now held by n1, n2, n4," in cluster.run("store", "remove", "n3").stdout
    assert "not a member" in cluster.run("store", "remove", "n3", status=2).stderr
    set_store(cluster, "n3", False)
    cluster.reload()
    cluster.start("n3")
    cluster.wait()
    assert "on n1, n2, n4: all sound" in cluster.run("store", "verify", "--via=n3").stdout

    cluster.kill("n1")
    assert job.is_whole_in(cluster, "--via=n3")
    assert store_job(cluster, seed=2).is_whole_in(cluster)


def test_gc_frees_a_deleted_job_and_keeps_the_rest(make_cluster, store_job):
    cluster = make_cluster()
    kept, deleted = store_job(cluster, seed=1), store_job(cluster, seed=2)
    cluster.run("jobs", "delete", deleted.id)
    assert cluster.run("store", "gc").stdout.startswith("Removed 0 blobs.")
    assert data_bytes(cluster, "n2") > 1.5 * TABLE_BYTES

    cluster.kill("n3")
    assert "needs every store node" in cluster.run("store", "gc", "--grace=0", status=3).stderr
    cluster.start("n3")
    cluster.wait()
    wait_until(
        lambda: "Removed 0" not in cluster.run("store", "gc", "--grace=0").stdout,
        "every node has heard of the deletion",
    )
    wait_until(lambda: data_bytes(cluster, "n2") < 1.5 * TABLE_BYTES, "the room is given back")
    assert kept.is_whole_in(cluster)
    assert "all sound" in cluster.run("store", "verify").stdout


def test_verify_finds_a_damaged_file(make_cluster, store_job):
    cluster = make_cluster()
    job = store_job(cluster)
    wait_until(lambda: "lacks" not in cluster.run("store", "verify").stdout, "all have the job")
    cluster.stop("n2")
    cluster.start("n2")  # Opening moves the log's contents into a table file.
    cluster.stop("n2")
    table = max(folder_of(cluster, "n2").glob("rocksdb/*.sst"), key=lambda p: p.stat().st_size)
    contents = bytearray(table.read_bytes())
    contents[len(contents) // 2] ^= 1
    table.write_bytes(contents)
    cluster.start("n2")
    cluster.wait()

    report = cluster.run("store", "verify", status=3)
    assert "n2 has damaged files" in report.stderr and table.name in report.stderr
    assert "move its store folder away" in report.stderr
    assert "on n1, n3." in report.stdout
    assert job.is_whole_in(cluster, "--via=n2")

    wipe(cluster, "n2")
    cluster.start("n2")
    cluster.wait()
    assert "on n1, n2, n3: all sound" in cluster.run("store", "verify").stdout


def test_a_newer_store_is_refused_untouched(make_cluster):
    cluster = make_cluster(size=1)
    cluster.stop()
    folder = folder_of(cluster, "n1")
    (folder / "format").write_text("FLEX tertiary store, format 2\n")

    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = contents()
    assert "needs a newer flexm" in cluster.run("node", "--name=n1", status=3).stderr
    assert contents() == before


def test_only_the_first_user_looks_after_the_store(make_cluster, tmp_path):
    cluster = make_cluster(size=1)
    cluster.add_user("ann")
    cluster.reload()
    flags = ["--key", cluster.key_file("ann")]
    refusal = cluster.run("store", "backup", tmp_path / "backup", *flags, status=3).stderr
    assert "first listed user" in refusal
    assert not list(tmp_path.iterdir())
