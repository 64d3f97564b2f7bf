"""The REPL, through a pipe and at a real terminal."""

import os
import pty
import select
import subprocess
import termios

import pytest

from tests.harness.cluster import wait_until


def piped(flexm, text, cwd=None, flags=()):
    command = [flexm, "repl", *flags]
    done = subprocess.run(command, input=text, capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0
    return done.stdout.splitlines(), done.stderr


def test_values_are_shown_and_statements_may_take_several_lines(flexm):
    out, err = piped(
        flexm,
        'x <- 2\nx * 3\n"a"\nx = 2\nto f(a) [\n  a + x\n]\nf(\n1)\n'
        "if x > 5 then 1\nelse 2\ny <- Demand\n40\ny + 1\nleave\n99\n",
    )
    assert (out, err) == (["6", '"a"', "true", "3", "2", "41"], "")


def test_errors_lose_no_state(flexm):
    out, err = piped(
        flexm,
        'bed <- resource("bed", 1); n <- 0\nw <- every 1 do n <- n + 1\n'
        "fresh <- 1; nonesuch\nuse bed do [ hold 2.5; 1 / 0 ]\n[n, now, bed.busy]\n"
        'p <- act [ hold 1; fail("theirs") ]\nsimulate(10)\n[n, now, state(p)]\n'
        "v <- when 1 / (5 - n) > 9 do none\nhold 9\nhold 1.5\n[n, now]\nfresh\nx <- [1,\n",
    )
    assert out == ["[2, 2.5, 0]", '[3, 3.5, "terminated"]', "[6, 6.5]"]
    assert err.count("error:") == 6
    assert "unknown name 'fresh'" in err


FAILURES = {
    "a formula comes right again": (
        "d <- 1; formula r <- 6 / d; formula s <- r + 1\nd <- 0\nr\nd <- 2\n[r, s]",
        ["[3, 4]"],
        ["division by zero", "'r' has no value: division by zero"],
    ),
    "a process does not pass a condition that failed": (
        'p <- act [ hold until 1 / 0 > 1; Show <- "past" ]\nhold 1\nhold 1\nstate(p)',
        ['"terminated"'],
        ["division by zero"],
    ),
    "units granted to the dropped statement come back": (
        'bed <- resource("bed", 1)\nact [ use bed for 1; fail("theirs") ]; none\n'
        "hold 0; use bed for 5 otherwise none\nbed.busy",
        ["0"],
        ["theirs"],
    ),
    "units whose taking fired the failure come back": (
        'bed <- resource("bed", 1); w <- when bed.busy = 1 do fail("alarm")\n'
        "use bed for 5\nbed.busy",
        ["0"],
        ["alarm"],
    ),
    "a watcher fired by the same write still runs": (
        'x <- 1; w <- when x = 0 do Show <- "fired"; v <- when 1 / x > 5 do none\nx <- 0\n2',
        ["fired", "2"],
        ["division by zero"],
    ),
    "the memory limit": (
        "v <- []; kept <- 7\nwhile true do push(v, [1, 2])\nv <- none\n"
        "length(vector(1e6, 0)) + kept\n"
        "to hog() [ new w <- []; while true do push(w, [1]) ]\nhog()\nlength(vector(1e6, 0))",
        ["1000007", "1000000"],
        ["more memory", "more memory"],
    ),
    "a deadlock, a cycle, endless calls and endless watchers": (
        "hold until false\nto f() f()\nf()\n"
        "formula a <- 1; formula b <- a\nformula a <- b\n"
        "n <- 0; w <- when n = 1 do [ n <- 0; n <- 1 ]\nn <- 1\nterminate(w); hold 1; now",
        ["1"],
        ["stuck", "200,000", "cycle", "200 deep"],
    ),
    "a layer and a coroutine are left": (
        "to f() 1\nlayer l [ to f() 2 ]\nto g() within l do [ leave 0; fail(text(f())) ]\n"
        "c <- @g(); c()\nwithin l do c()\n[f(), state(c)]\nx <- 3\nlayer m [ to x() 1 ]",
        ["0", '[1, "terminated"]'],
        ["2", "'x' is not one"],
    ),
}


@pytest.mark.parametrize("case", FAILURES)
def test_going_on_after_a_failure(flexm, case):
    text, shown, causes = FAILURES[case]
    out, err = piped(flexm, text + "\n", flags=["--memory", "32M"])
    errors = [line.split(": error: ")[1] for line in err.splitlines() if ": error: " in line]
    assert (out, len(errors)) == (shown, len(causes)), err
    assert all(cause in error for cause, error in zip(causes, errors, strict=True)), err


def test_a_long_statement_is_not_compiled_after_every_line(flexm):
    text = "n <- 0\nto f() [\n" + "  n <- n + 1\n" * 20_000 + "]\nf()\nn\n"
    assert piped(flexm, text) == (["20000"], "")


def test_later_definitions_reach_code_already_compiled(flexm):
    out, err = piped(
        flexm,
        "to f() 1\nto g() f() + abs(-1)\nto slow() [ hold 1; Show <- 10 ]\np <- act slow()\n"
        "to f() 2\nto abs(x) 100\ng()\nlayer l [ to f() pass() * 10 ]\nwithin l do g()\n"
        "to f() 3\nwithin l do g()\nto slow() 0\nhold 2\n"
        'syntax < "twice" body:b [ b; b ] >\ntwice Show <- 7\n',
    )
    assert (out, err) == (["102", "120", "130", "10", "7", "7"], "")


def test_help_imports_and_tables(flexm, tmp_path):
    (tmp_path / "w.flex").write_text("beds <- 4")
    (tmp_path / "t.csv").write_text("a\n5\n")
    text = 'help(tally)\nhelp(use)\nhelp(taly)\nimport "w.flex"\nbeds + table("t.csv")[1].a\n'
    out, err = piped(flexm, text, tmp_path)
    assert "tally(name, x)" in out[0]
    assert "use r for t" in out
    assert "tally" in err
    assert out[-1] == "9"


class Terminal:
    def __init__(self, flexm, home, flags):
        self.side, theirs = pty.openpty()
        environment = {**os.environ, "XDG_DATA_HOME": str(home), "TERM": "xterm"}
        command = ["setsid", "--ctty", "--wait", flexm, "repl", *flags]
        self.process = subprocess.Popen(
            command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment
        )
        os.close(theirs)
        self.seen = b""

    def expect(self, text):
        while text.encode() not in self.seen:
            assert select.select([self.side], [], [], 60)[0], self.seen
            self.seen += os.read(self.side, 4096)
        self.seen = self.seen.split(text.encode(), 1)[1]

    def type(self, keys, prompt="flex> "):
        self.expect(prompt)
        wait_until(lambda: not termios.tcgetattr(self.side)[3] & termios.ICANON, "line editing")
        os.write(self.side, keys.encode())


@pytest.fixture
def open_terminal(flexm, tmp_path):
    opened = []
    yield lambda *flags: opened.append(Terminal(flexm, tmp_path, flags)) or opened[-1]
    for terminal in opened:
        terminal.process.kill()
        terminal.process.wait()
        os.close(terminal.side)


def test_completion_ctrl_c_and_history_at_a_terminal(open_terminal):
    terminal = open_terminal()
    terminal.type("patients ← 20\n")
    terminal.type('Show <- "spin" # "ning"; while true do patie\t <- 21\n')
    terminal.expect("spinning")
    os.write(terminal.side, b"\x03")
    terminal.expect("interrupted")
    terminal.type("max(1,\n")
    terminal.type("patients) * 2\n", "    > ")
    terminal.expect("42")
    terminal.type("\x04")
    assert terminal.process.wait(60) == 0

    terminal = open_terminal()
    terminal.type("patients <- 50\n")
    terminal.type("\x1b[A\x1b[A\n")
    terminal.expect("100")


def test_ctrl_c_spares_the_watcher_that_was_being_tested(open_terminal):
    terminal = open_terminal()
    terminal.type("n <- 0; to slow() [ for i in 1 to 999 do none; n < 0 ]\n")
    terminal.type('w <- when slow() do Show <- "fi" # "red"\n')
    terminal.type('Show <- "spin" # "ning"; while true do n <- n + 1\n')
    terminal.expect("spinning")
    os.write(terminal.side, b"\x03")
    terminal.expect("interrupted")
    terminal.type("n <- -1\n")
    terminal.expect("fired")


def test_a_person_may_wait_for_the_store_to_come_back(open_terminal, flexm, tmp_path):
    store = tmp_path / "store"
    flags = ["--context=ward", f"--store={store}"]
    terminal = open_terminal(*flags)
    terminal.expect("'ward' is new")
    store.write_text("not a folder")
    terminal.type("x <- 6 * 7\n")
    terminal.expect("will try again")
    store.unlink()
    terminal.type("leave\n")
    assert terminal.process.wait(60) == 0
    assert piped(flexm, "x", flags=flags) == (["42"], "")
