"""What earlier releases have stored must open whole, and what later ones store must be left alone.

make_fixtures.py says how the fixtures were made.
"""

import hashlib
import tarfile
from pathlib import Path

import pytest

from tests.formats.make_fixtures import SEQUEL, SEQUEL_FLAGS
from tests.harness.contexts import User, files_in

HERE = Path(__file__).parent
QUESTIONS = (HERE / "questions.flex").read_text()
ANSWERS = (HERE / "answers.txt").read_text()
SUMMARY = (HERE / "sequel.csv").read_text()


@pytest.fixture(params=["format-1"])
def kept(request):
    return HERE / request.param


@pytest.fixture
def user(flexm, tmp_path):
    return User(flexm, tmp_path, "--store=store")


def unpack(archive, folder):
    with tarfile.open(archive) as packed:
        for member in packed:
            if member.isfile():
                (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / member.name).write_bytes(packed.extractfile(member).read())


def check_machine(user):
    sequel = ["run", user.write("sequel.flex", SEQUEL), "--from=ward", *SEQUEL_FLAGS]
    assert user.run(*sequel, "--format=csv").stdout == SUMMARY
    asked = user.run("repl", "--context=ward", typed=QUESTIONS)
    assert asked.stdout == ANSWERS and "error" not in asked.stderr
    assert user.look("ward", "now") == ["500"]


def check_store(user):
    user.run("store", "verify")
    history = user.history("ward")
    assert [each["state"] for each in history] == ["latest", None, "branch", None]
    assert history[3]["note"].startswith("flexm run machine.flex --context=ward")
    assert user.look(f"ward@{history[2]['version']}", "typed") == ['"branch"']
    assert user.look("ward@1", "now") == ["120"]
    assert user.look("region", 'simulate(12)\nmeasure("passes")') == ["10"]
    assert "no context" in user.refused(2, "repl", "--from=gone")
    loaded = user.run("repl", typed='r <- load("rates")\n[r.rows[2].rate, r.add(2)]')
    assert loaded.stdout == "[2, 3]\n"
    check_machine(user)


def check_cluster(cluster, flexm, folder):
    sequel, first = sorted(cluster.jobs().values(), key=lambda job: job["title"], reverse=True)
    assert cluster.run("attach", sequel["id"], "--format=csv").stdout == SUMMARY
    assert "base,warm,1,120," in cluster.run("attach", first["id"], "--format=csv").stdout
    admin = User(flexm, folder, "--cluster", cluster.file)
    bo = admin.adding("--key", cluster.key_file("bo"))
    assert bo.look("admin/ward@1", "now") == ["120"]
    assert "only for reading" in bo.refused(3, "repl", "--context=admin/ward")
    check_store(admin)


def test_the_answers_are_those_of_a_machine_that_was_never_stored(flexm):
    typed = f'import "machine.flex"\ntyped <- "latest"\n{QUESTIONS}'
    assert User(flexm, HERE).run("repl", typed=typed).stdout == ANSWERS


def test_an_export_opens_whole(user, kept):
    user.run("context", "import", kept / "ward.context")
    check_machine(user)


def test_an_embedded_store_opens_whole(user, kept):
    unpack(kept / "embedded.tar.gz", user.folder)
    assert user.contexts() == ["local/last", "local/region", "local/ward"]
    check_store(user)


@pytest.mark.parametrize("source", ["folder", "backup"])
def test_a_clusters_store_opens_whole(make_cluster, flexm, tmp_path, kept, source):
    cluster = make_cluster(size=1, start=False)
    cluster.add_user("bo")
    # The fixtures' jobs grow old.
    cluster.edit("topology:", "keep_jobs_days: 36500\ntopology:")
    if source == "folder":
        unpack(kept / "node.tar.gz", cluster.folder / "data" / "n1")
    cluster.start()
    cluster.wait()
    if source == "backup":
        cluster.run("store", "restore", kept / "cluster.backup")
    check_cluster(cluster, flexm, tmp_path)


def test_a_newer_store_is_refused_untouched(user, kept):
    unpack(kept / "embedded.tar.gz", user.folder)
    user.write("store/format", "FLEX tertiary store, format 99\n")
    model = user.write("model.flex", "x <- 1")
    before = files_in(user.folder)
    for command in (
        ["repl", "--context=ward"],
        ["run", model, "--from=ward"],
        ["context", "delete", "ward"],
        ["context", "import", kept / "ward.context"],
        ["store", "gc"],
    ):
        assert "format 99" in user.refused(3, *command, typed="x <- 1")
    assert files_in(user.folder) == before


def test_a_newer_export_is_refused_and_makes_no_store(user, kept):
    body = (kept / "ward.context").read_bytes()[:-32].partition(b"\n")[2]
    newer = b"FLEX context, format 99\n" + body
    (user.folder / "newer").write_bytes(newer + hashlib.blake2b(newer, digest_size=32).digest())
    before = files_in(user.folder)
    assert "needs a newer flexm" in user.refused(2, "context", "import", "newer")
    assert files_in(user.folder) == before


def test_an_export_of_an_image_that_cannot_be_opened_is_refused(user, kept):
    body = bytearray((kept / "ward.context").read_bytes()[:-32])
    body[len(body) // 2] ^= 1
    (user.folder / "bad").write_bytes(body + hashlib.blake2b(body, digest_size=32).digest())
    assert "cannot import bad" in user.refused(2, "context", "import", "bad")
    assert user.contexts() == []
