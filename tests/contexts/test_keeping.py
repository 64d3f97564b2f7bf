"""`repl --context` and the `context` commands, on the embedded store."""

import os
import signal
import subprocess

import pytest

from tests.harness.cluster import wait_until
from tests.harness.contexts import User, files_in

# Each statement leans on some kind of state that those before it have left.
STATEMENTS = [
    "to counter() [ new n <- 0; 'n <- n + 1; n' ]",
    "next <- counter()",
    'syntax < "twice" body:b [ b; b ] >',
    'to greeting() "hello"',
    'layer loud [ to greeting() pass() # "!" ]',
    'make son•"Bob" ≡ "Bill"',
    'bed <- resource("bed", 1); mail <- bag(); level <- 0',
    "formula double <- level * 2",
    'w <- when double > 4 do Show <- "high at " # now',
    'to guest(n) [ use bed for exponential(3); tally("left", now); level <- level + n ]',
    "for i in 1 to 4 do act guest(i)",
    "p <- act [ Show <- take(mail); hold until level > 5; within loud do Show <- greeting() ]",
    "to numbers() for i in 1 to 9 do leave i * i",
    "g <- @numbers()",
    "hold 2",
    '[next(), g(), uniform(0, 1), uniform(0, 1, stream: stream("s"))]',
    "use bed do 1 / 0",
    "twice put(mail, next())",
    "simulate()",
    '[g(), son•"Bob" ≡ ?, measure("left.mean"), now, uniform(0, 1, stream: stream("s"))]',
]


def test_leaving_after_every_statement_changes_nothing(user):
    at_one_go = user.run("repl", typed="\n".join(STATEMENTS))
    assert "hello!" in at_one_go.stdout and at_one_go.stderr.count("error:") == 1
    apart = [user.run("repl", "--context=a", typed=f"{each}\nleave\n") for each in STATEMENTS]
    assert "".join(done.stdout for done in apart) == at_one_go.stdout
    assert "".join(done.stderr for done in apart) == at_one_go.stderr


def test_a_killed_repl_loses_only_the_statement_in_hand(user):
    with user.sitting("a") as sitting:
        assert sitting.ask("x <- 1; x") == "1"
        assert sitting.ask("x <- 2; x") == "2"
        sitting.send("x <- 3; while true do none")
        sitting.process.kill()
    assert user.tell("a", "x") == ["2"]


def test_kills_in_the_middle_of_saving_leave_it_whole(user):
    user.tell("a", "v <- []")
    length = 0
    for burst in range(1, 7):
        with user.sitting("a") as sitting:
            sitting.send("push(v, length(v) + 1); length(v)\n" * 200)
            seen = [int(sitting.process.stdout.readline()) for _ in range(burst)]
        found = user.look("a", "length(v)\nv = (1 to length(v))")
        assert seen[0] == length + 1 and int(found[0]) >= seen[-1] and found[1] == "true"
        length = int(found[0])
    user.run("store", "verify")


def test_any_old_version_opens_and_looking_makes_no_new_one(user):
    user.tell("a", "x <- 1\nx <- 2\nx\nx <- 3\nleave")
    third, second, first = history = user.history("a")
    assert [each["note"] for each in history] == ["x <- 3", "x <- 2", "x <- 1"]
    assert [each["parent"] for each in history] == [second["version"], first["version"], None]
    assert user.look("a@1", "x") == ["1"]
    assert user.look(f"a@{second['version']}", "x <- 9\nx") == ["9"]
    assert user.tell("a", "x") == ["3"]
    assert user.history("a") == history

    assert "will become the latest" in user.run("repl", "--context=a@1", typed="y <- x").stderr
    assert user.tell("a", "[x, y]") == ["[1, 1]"]
    assert user.history("a")[0]["parent"] == first["version"]
    assert user.look(f"a@{third['version']}", "x") == ["3"]
    assert "no version 'a@9'" in user.refused(2, "repl", "--context=a@9")


def test_two_saves_at_once_lose_neither(user):
    user.tell("a", "x <- 0")
    with user.sitting("a") as one, user.sitting("a") as other:
        assert (one.ask("x"), other.ask("x")) == ("0", "0")
        assert (one.ask("x <- 1; x"), other.ask("x <- 2; x")) == ("1", "2")
        assert "more than one place" in one.leave()
    latest, branch, _ = user.history("a")
    assert (latest["state"], branch["state"]) == ("latest", "branch")
    assert user.look(f"a@{branch['version']}", "x") == ["1"]
    assert "say which" in user.refused(2, "repl", "--from=a@2")

    opened = user.run("repl", "--context=a", typed="x\ny <- 1")
    assert opened.stdout == "2\n" and f"'a@{branch['version']}'" in opened.stderr
    assert user.tell("a", "x") == ["2"]


def test_many_processes_share_a_new_store(user):
    typed = "n <- 0\n" + "n <- n + 1\n" * 30
    user.write("typed", typed)
    processes = []
    for name in "abcd":
        with open(user.folder / "typed") as script:
            processes.append(
                subprocess.Popen(user.command("repl", "--context", name), stdin=script)
            )
    assert [process.wait() for process in processes] == [0] * 4
    assert [user.look(name, "n") for name in "abcd"] == [["30"]] * 4


def test_many_openings_leave_few_files(user):
    for _ in range(40):
        user.tell("a", "x <- uniform(0, 1)")
    assert len(user.history("a")) == 40
    assert len(files_in(user.folder / "store")) < 30


def stored_bytes(user):
    user.run("store", "backup", "backup")
    return (user.folder / "backup").stat().st_size


def test_saving_again_costs_about_what_changed(user):
    user.tell("a", "data <- map(1 to 20000, ':i. {i: i, x: uniform(0, 1), name: \"n\" # i}')")
    first = stored_bytes(user)
    assert first > 400_000
    changes = ["x <- 1", "data[9000].x <- 0", "data[15].more <- [1, 2]", "to f() 1", "hold 5"]
    user.tell("a", "\n".join(changes))
    assert stored_bytes(user) - first < len(changes) * first / 15


def test_upkeep_keeps_what_versions_share_and_frees_the_rest(user, flexm):
    noise = "map(1 to 30000, ':i. uniform(0, 1)')"
    user.tell("a", f"kept <- {noise}\ndropped <- {noise}\ndropped <- none")
    total = user.look("a", "sum(kept)")
    before = stored_bytes(user)
    assert "2 versions" in user.run("context", "delete", "a", "--keep=1").stdout
    user.run("store", "gc", "--grace=0")
    user.run("store", "verify")
    assert stored_bytes(user) < before * 0.6
    assert user.look("a", "sum(kept)") == total

    elsewhere = User(flexm, user.folder, "--store=elsewhere")
    elsewhere.run("store", "restore", "backup")
    assert elsewhere.look("a", "sum(kept)") == total

    user.run("context", "delete", "a")
    user.run("store", "gc", "--grace=0")
    assert user.contexts() == [] and stored_bytes(user) < 1000
    assert user.tell("a", "kept <- 1\nkept") == ["1"]


def test_an_open_repl_outlives_the_deletion_of_its_context(user):
    with user.sitting("a") as sitting:
        assert sitting.ask("v <- 1 to 20000; length(v)") == "20000"
        user.run("context", "delete", "a")
        user.run("store", "gc", "--grace=0")
        assert sitting.ask("x <- 1; x") == "1"
    assert user.look("a", "length(v) + x") == ["20001"]


def test_export_and_import(user, flexm):
    user.tell("my ward", "x <- 1\nx <- 2")
    user.run("context", "export", "my ward@1", "old.context")
    other = User(flexm, user.folder, "--store=other")
    other.run("context", "import", "old.context")
    other.run("context", "import", "old.context", "copy")
    assert other.contexts() == ["local/copy", "local/my ward"]
    assert other.look("my ward", "x") == other.look("copy", "x") == ["1"]

    assert "earlier versions are kept" in user.run("context", "import", "old.context").stdout
    assert (user.look("my ward", "x"), user.look("my ward@2", "x")) == (["1"], ["2"])
    assert "cannot write" in user.refused(2, "context", "export", "my ward", "no/such/folder")
    user.run("context", "export", "my ward", "old.context")
    model = user.write("model.flex", "x <- 1")
    assert "already there" in user.refused(2, "context", "export", "my ward", model)
    assert (user.folder / model).read_text() == "x <- 1"


def test_export_and_import_go_through_pipes_and_take_either_order(user):
    def piped(*arguments, given=b""):
        command = user.command("context", *arguments)
        return subprocess.run(
            command, input=given, capture_output=True, check=True, cwd=user.folder, timeout=60
        ).stdout

    user.tell("a", "x <- 1")
    user.run("context", "export", "a", "file")
    exported = (user.folder / "file").read_bytes()
    assert piped("export", "a") == piped("export", "a", "-") == exported
    piped("import", "-", "b", given=exported)
    piped("import", "c", "-", given=exported)
    piped("import", "d", "file")
    user.run("context", "delete", "a")
    assert b"Imported standard input as 'a@1" in piped("import", given=exported)
    assert [user.look(name, "x") for name in "abcd"] == [["1"]] * 4
    assert "standard input is not a file" in user.refused(2, "context", "import", typed="x <- 1")
    assert "without a version" in user.refused(2, "context", "import", "file", "a@1")


@pytest.mark.parametrize("command", [("context", "export", "a"), ("store", "backup")])
def test_no_file_takes_the_place_of_a_link_or_a_pipe(user, command):
    user.tell("a", "x <- 1")
    pipe, link = user.folder / "pipe", user.folder / "link"
    os.mkfifo(pipe)
    link.symlink_to(user.write("target", ""))
    assert "pipe" in user.refused(2, *command, "pipe")
    user.run(*command, "link")
    assert pipe.is_fifo() and link.is_symlink() and link.read_bytes().startswith(b"FLEX ")


def test_closed_streams_do_not_lend_their_numbers_to_the_store(user):
    user.tell("a", "x <- 1")
    closing = ["sh", "-c", 'exec "$@" >&- 2>&-', "sh", *user.command("repl", "--context=a")]
    with subprocess.Popen(closing, stdin=subprocess.PIPE, text=True) as repl:
        repl.stdin.write("x <- 2; x\n")
        repl.stdin.flush()
        wait_until(lambda: len(user.history("a")) == 2, "the statement is saved")
        assert {os.readlink(f"/proc/{repl.pid}/fd/{number}") for number in (1, 2)} == {os.devnull}
    assert repl.returncode == 2


def test_a_damaged_export_is_refused(user):
    user.tell("a", "x <- 1")
    user.run("context", "export", "a", "good")
    good = (user.folder / "good").read_bytes()
    history = user.history("a")
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in (3, 25, 60, -40)]
    for bad in [b"", good[:10], good[:23], good[:-1], good + b"\n", *flipped]:
        (user.folder / "bad").write_bytes(bad)
        assert "error: bad is " in user.refused(2, "context", "import", "bad")
    assert "cannot read" in user.refused(2, "context", "import", "missing")
    assert user.history("a") == history


@pytest.mark.parametrize("name", ["Åsa's ward 2", "a*", "$(x);", "病棟", "a.b", "n" * 200])
def test_odd_names_are_kept_apart(user, name):
    user.tell("a", "x <- 1")
    user.tell(name, "x <- 2")
    assert sorted(user.contexts()) == sorted(["local/a", f"local/{name}"])
    user.run("context", "delete", "a")
    assert user.look(name, "x") == ["2"]


def test_impossible_names_are_refused_before_any_store_is_made(user):
    for name in ["../x", "/tmp/x", "a/b/c", "a\nb", "a@", "a@0", "a@x", "-a", "a ", "n" * 201]:
        assert "cannot name a context" in user.refused(2, "repl", f"--context={name}")
    assert "UTF-8" in user.refused(2, "repl", "--context", os.fsdecode(b"\xff"))
    assert user.contexts() == []
    assert "no context 'a'" in user.refused(2, "repl", "--from=a")
    user.run("repl", typed="1")
    assert not (user.folder / "store").exists()


def test_mistakes_are_named(user):
    user.tell("ward", "")
    assert "did you mean 'ward'" in user.refused(2, "context", "history", "wart")
    assert "without a version" in user.refused(2, "context", "delete", "ward@1")
    assert "only a cluster" in user.refused(2, "context", "share", "ward")
    assert "need --cluster" in user.refused(2, "context", "list", "--via=n1")
    assert user.contexts() == ["local/ward"]


def test_the_default_store_is_in_the_data_folder(flexm, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    User(flexm, tmp_path).tell("a", "x <- 1")
    assert User(flexm, tmp_path, "--store=data/flexm").look("a", "x") == ["1"]


def test_a_store_that_goes_bad_costs_nothing(user):
    with user.sitting("a") as sitting:
        assert sitting.ask("x <- 1; x") == "1"
        user.contexts()  # The REPL has now let go of the store.
        (user.folder / "store").rename(user.folder / "moved")
        user.write("store", "not a folder")
        sitting.send("x <- 2\nx <- 3")
        complaint = sitting.leave(status=3)
    assert "cannot save 'a'" in complaint
    assert "store" in user.refused(3, "context", "list")
    (user.folder / "store").unlink()
    (user.folder / "moved").rename(user.folder / "store")
    user.run(*complaint.splitlines()[-1].split()[1:])
    assert user.look("a", "x") == ["2"]


def test_an_interrupted_statement_is_saved_as_far_as_it_got(user):
    with user.sitting("a") as sitting:
        sitting.send('x <- 5; Show <- "busy"; Show <- Demand; while true do none')
        assert sitting.process.stdout.readline() == "busy\n"
        sitting.process.send_signal(signal.SIGINT)
        sitting.leave()
    assert user.look("a", "x") == ["5"]


def test_a_repl_commits_saved_values_after_each_statement(user):
    with user.sitting("a") as sitting:
        assert sitting.ask('save("n", 1); load("n")') == "1"
        model = user.write("model.flex", 'save("n", load("n") + 1)')
        user.run("run", model)
        assert sitting.ask('load("n")') == "2"
        sitting.leave()
    user.run("run", model, "--context=a")
    user.run("run", model)
    assert user.tell("a", 'load("n")') == ["4"]
    assert user.run("repl", typed='[load("n"), load("m")]').stdout == "[4, none]\n"


def test_a_future_is_joined_in_a_later_sitting(user):
    user.tell("a", "to square(x) x * x\nf <- fork(square, 7)")
    model = user.write("model.flex", "Show <- [join(f), spread(square, [2, 3])]")
    assert user.run("run", model, "--from=a").stdout.startswith("[49, [4, 9]]")
    assert user.tell("a", "join(f)") == ["49"]


def test_leaving_in_the_middle_of_a_statement_gives_back_what_it_held(user):
    user.tell(
        "a",
        'bed <- resource("bed", 1); to f() 1\nlayer l [ to f() 2 ]\n'
        "to go() use bed do leave\nwithin l do go()",
    )
    assert user.tell("a", "[bed.busy, f()]") == ["[0, 1]"]


def test_a_statement_that_runs_out_of_memory_costs_nothing_else(user):
    typed = "x <- 1\nto f() [ new v <- []; while true do push(v, [1]) ]\nf()\nx <- x + 1"
    assert "memory" in user.run("repl", "--context=a", "--memory=4M", typed=typed).stderr
    assert user.look("a", "x") == ["2"]
