"""Contexts in the store of real daemons: several users, and nodes that go down."""

import shutil
import signal

import pytest

from tests.harness import ROOT
from tests.harness.cluster import wait_until
from tests.harness.contexts import User

WARD = ROOT / "tests" / "contexts" / "models" / "ward.flex"
NOISE = "map(1 to 150000, ':i. uniform(0, 1)')"


@pytest.fixture
def cluster(make_cluster):
    """Its node n4 holds no part of the store."""
    cluster = make_cluster(size=4, start=False)
    cluster.add_user("bo")
    cluster.add_user("cy")
    cluster.start()
    cluster.wait()
    return cluster


@pytest.fixture
def admin(cluster, flexm, tmp_path):
    return User(flexm, tmp_path, "--cluster", cluster.file)


def test_leave_on_one_node_and_resume_through_another(cluster, admin):
    with admin.adding("--via=n1").sitting("a") as sitting:
        assert sitting.ask('p <- act [ hold 5; Show <- "woke" ]; hold 1; now') == "1"
        sitting.process.kill()
    cluster.kill("n1")
    assert admin.adding("--via=n4").tell("a", "simulate()\nnow") == ["woke", "5"]
    cluster.start("n1")
    cluster.kill("n2")
    assert admin.adding("--via=n1").tell("a", "now") == ["5"]


def test_two_saves_at_once_open_alike_everywhere(admin):
    admin.tell("a", "x <- 0")
    with admin.adding("--via=n1").sitting("a") as one, admin.adding("--via=n2").sitting("a") as two:
        assert (one.ask("x"), two.ask("x")) == ("0", "0")
        one.send("x <- 1")
        two.send("x <- 2")
        one.leave()
        two.leave()
    opened = [admin.run("repl", "--from=a", f"--via=n{n}", typed="x") for n in range(1, 5)]
    assert len({(done.stdout, done.stderr) for done in opened}) == 1
    branch = f"a@{admin.history('a')[1]['version']}"
    assert branch in opened[0].stderr
    assert {opened[0].stdout.strip(), *admin.look(branch, "x")} == {"1", "2"}


def test_a_context_is_its_makers_until_shared(cluster, admin):
    bo, cy = (admin.adding("--key", cluster.key_file(name)) for name in ("bo", "cy"))
    bo.tell("ward", "x <- 1")
    assert (bo.contexts(), admin.contexts()) == (["bo/ward"], [])
    for command in (["repl", "--context"], ["context", "history"], ["context", "delete"]):
        assert "shared no context" in admin.refused(3, *command, "bo/ward")
    assert "no context 'ward'" in cy.refused(2, "context", "export", "ward", "file")
    admin.tell("ward", "x <- 7")
    assert "did you mean 'admin'" in bo.refused(2, "context", "share", "ward", "admn")

    bo.run("context", "share", "ward", "cy", "--read-only")
    assert (cy.contexts(), admin.contexts()) == (["bo/ward"], ["admin/ward"])
    assert cy.look("bo/ward", "x") == ["1"]
    assert "only for reading" in cy.refused(3, "repl", "--context=bo/ward")

    bo.run("context", "share", "ward")
    cy.tell("bo/ward", "x <- 2")
    assert bo.look("ward", "x") == ["2"] and bo.history("ward")[0]["user"] == "cy"
    for command in ("delete", "share"):
        assert "only its owner" in cy.refused(3, "context", command, "ward")
    copied = cy.run("repl", "--context=ward", typed="x <- x + 1")
    assert "a copy of 'bo/ward'" in copied.stderr
    assert [user.look("ward", "x") for user in (bo, cy, admin)] == [["2"], ["3"], ["7"]]

    bo.run("context", "delete", "ward")
    bo.tell("ward", "secret <- 1")
    assert cy.contexts() == ["cy/ward"]


def test_shared_contexts_of_one_name_are_told_apart(cluster, admin):
    bo, cy = (admin.adding("--key", cluster.key_file(name)) for name in ("bo", "cy"))
    admin.tell("ward", "x <- 1")
    admin.run("context", "share", "ward", "bo")
    assert "did you mean 'bo'" in admin.refused(2, "context", "share", "ward", "bob", "--revoke")
    admin.run("context", "export", "ward", "file")
    assert bo.run("context", "import", "file").stderr == ""
    assert bo.contexts() == ["bo/ward", "admin/ward"]

    for owner in (admin, bo):
        owner.run("context", "share", "ward", "cy")
    assert "could be 'admin/ward' or 'bo/ward'" in cy.refused(2, "repl", "--from=ward")
    assert "a new 'ward' of your own" in cy.run("repl", "--context=ward", typed="x <- 2").stderr


@pytest.mark.parametrize("flag", ["--revoke", "--read-only"])
def test_the_node_stops_an_open_repl_that_has_lost_its_right(cluster, admin, flag):
    admin.tell("ward", "x <- 1")
    admin.run("context", "share", "ward", "bo")
    with admin.adding("--key", cluster.key_file("bo")).sitting("admin/ward") as sitting:
        assert sitting.ask("x <- 2; x") == "2"
        admin.run("context", "share", "ward", "bo", flag)
        sitting.send("x <- 3")
        assert "the user 'bo'" in sitting.leave(status=3)
    assert admin.look("ward", "x") == ["2"]


def test_a_repl_outlasts_a_node_and_loses_nothing_without_a_majority(cluster, admin):
    with admin.adding("--via=n1").sitting("a") as sitting:
        assert sitting.ask("x <- 1; x") == "1"
        cluster.kill("n1")
        assert sitting.ask("x <- 2; x") == "2"
        cluster.kill("n2")
        sitting.send("x <- 3")
        complaint = sitting.leave(status=3)
    assert "majority" in complaint
    cluster.start("n1")
    assert admin.look("a", "x") == ["2"]
    admin.run(*complaint.splitlines()[-1].split()[1:])
    assert admin.look("a", "x") == ["3"]
    cluster.stop()
    assert "cannot reach" in admin.refused(3, "repl", "--context=a", typed="1")


# In both, it is the client that saves. The second runs ten replications.
@pytest.mark.parametrize("flag, turns", [("--context=a", 1e8), ("--precision=x=5%", 3e7)])
def test_a_run_saves_after_the_node_that_took_it_has_gone(cluster, admin, flag, turns):
    source = f'for i in 1 to {turns} do none\nx <- 7\nresult("x", x)\nsave("v", x)'
    model = admin.write("model.flex", source)
    client = cluster.spawn("run", admin.folder / model, "--via=n1", flag)
    wait_until(lambda: cluster.jobs(), "the job is accepted")
    client.send_signal(signal.SIGSTOP)
    cluster.kill("n1")
    client.send_signal(signal.SIGCONT)
    cluster.finish(client)
    assert admin.run("repl", typed='load("v")').stdout == "7\n"
    assert flag != "--context=a" or admin.look("a", "x") == ["7"]


def test_chunks_survive_gc_repair_and_backup(cluster, admin, flexm):
    cluster.kill("n3")
    admin.tell("a", f"kept <- {NOISE}\ndropped <- {NOISE}\ndropped <- none")
    total = admin.look("a", "sum(kept)")
    admin.run("context", "delete", "a", "--keep=1")
    cluster.start("n3")
    cluster.wait()
    admin.run("store", "gc", "--grace=0")

    # In the end no disk that saw the save is left.
    for name in ("n1", "n2"):
        cluster.kill(name)
        shutil.rmtree(cluster.folder / "data" / name / "store")
        cluster.start(name)
        cluster.wait()
    admin.run("store", "verify")
    assert admin.adding("--via=n4").look("a", "sum(kept)") == total

    admin.run("store", "backup", "backup")
    assert (admin.folder / "backup").stat().st_size < 2 * 150000 * 8
    cluster.stop("n3")
    folder = cluster.folder / "data" / "n3" / "store"
    assert "a node's" in User(flexm, admin.folder, "--store", folder).refused(3, "context", "list")


def test_from_gives_the_same_bytes_as_on_one_host(admin, flexm):
    local = User(flexm, admin.folder, "--store=store")
    for user in (local, admin):
        user.run("run", WARD, "--context=ward")
    model = admin.write("next.flex", "doctor.capacity <- doctors; simulate(500)")
    run = [
        "run",
        model,
        "--from=ward",
        "--reps=6",
        "--sweep=doctors=2,3",
        "--sweep=layer=none,brisk",
    ]
    expected = local.run(*run, "--format=csv", "--out=here").stdout
    assert "doctors=3 layer=brisk,stay.mean,6," in expected
    assert admin.run(*run, "--format=csv").stdout == expected

    job = admin.run(*run, "--detach").stdout.strip()
    admin.run("context", "delete", "ward")
    assert admin.run("attach", job, "--format=csv", "--out=there").stdout == expected
    for name in ("replications.csv", "scenarios.csv"):
        here, there = (admin.folder / each / name for each in ("here", "there"))
        assert here.read_bytes() == there.read_bytes()
