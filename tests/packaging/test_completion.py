"""What Tab offers: asked of the program, and pressed in real shells."""

import os
import pty
import re
import select
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.harness import ROOT
from tests.harness.cluster import PATIENCE_SECONDS

SCRIPTS = ROOT / "node" / "packaging" / "completion"


@pytest.fixture(scope="module")
def folder(flexm, tmp_path_factory):
    folder = tmp_path_factory.mktemp("completion")
    hosts = "--hosts=hub,east,west"
    subprocess.run([flexm, "init", folder / "lab", "--topology=democratic", hosts], check=True)
    (folder / "my ward.flex").touch()
    (folder / "labels.csv").touch()
    return folder


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("sta", "status"),
        ("work", ""),
        ("store ba", "backup"),
        ("store backup ", ":files"),
        ("store gc --gr", "--grace"),
        ("run ", ":files"),
        ("run --reps 3 ", ":files"),
        ("run --reps ", ""),
        ("run m.flex --fo", "--format"),
        ("run m.flex --format ", "table csv json none"),
        ("run m.flex --trace --format=c", "csv"),
        ("run m.flex --out ", ":folders"),
        ("run m.flex --cluster lab/cluster.yaml --via ", "hub east west"),
        ("run m.flex --cluster=lab/cluster.yaml --via=e", "east"),
        ("run m.flex --cluster labels.csv --via ", ""),
        ("run m.flex --cluster /dev/zero --via ", ""),
        ("jobs d", "delete"),
        ("version ", "--help"),
        ("nonsense --", ""),
    ],
)
def test_the_program_offers_what_may_come_next(flexm, folder, line, offered):
    answer = subprocess.check_output([flexm, "complete", "--", *line.split(" ")], cwd=folder)
    assert [row.split("\t")[0] for row in answer.decode().splitlines()] == offered.split()


def read_until(terminal, pattern):
    seen = b""
    while not (found := re.search(pattern, seen)):
        assert select.select([terminal], [], [], PATIENCE_SECONDS)[0], seen
        seen += os.read(terminal, 4096)
    return found


@pytest.fixture(scope="module", params=["bash", "zsh"])
def press(request, flexm, folder, tmp_path_factory):
    """A function that types a line into a shell, and gives the arguments that it became."""
    home = tmp_path_factory.mktemp("home")
    shutil.copy(SCRIPTS / "flexm.zsh", home / "_flexm")
    command, set_up = {
        "bash": (["bash", "--norc"], f"source '{SCRIPTS}/flexm.bash'"),
        "zsh": (["zsh", "-f"], "bindkey -e; fpath+=(~); autoload compinit; compinit -u"),
    }[request.param]
    path = f"{Path(flexm).parent}:{os.environ['PATH']}"
    ours, theirs = pty.openpty()
    shell = subprocess.Popen(
        ["setsid", "--ctty", *command],
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        cwd=folder,
        env={**os.environ, "HOME": str(home), "PATH": path, "TERM": "xterm"},
    )
    os.close(theirs)
    show = """show() { shift; local IFS='|'; echo "GOT$((1 + 1))$*."; }"""
    os.write(ours, f"{set_up}; {show}; PS1=READY$((1 + 1))\n".encode())
    read_until(ours, b"READY2")

    def press(keys):
        os.write(ours, f"flexm {keys}\x01show \n".encode())
        return read_until(ours, rb"(?s)GOT2([^\r]*)\.\r.*READY2")[1].decode().split("|")

    yield press
    shell.kill()
    shell.wait()
    os.close(ours)


@pytest.mark.parametrize(
    ("keys", "arguments"),
    [
        ("sto\tba\t", ["store", "backup"]),
        ("run my\t--for\tc\t", ["run", "my ward.flex", "--format", "csv"]),
        ("run m --format=j\t", ["run", "m", "--format=json"]),
        ("run m --set a=1 --rep\t", ["run", "m", "--set", "a=1", "--reps"]),
        ("init la\tk\tx", ["init", "lab/keys/x"]),
        ("status --cluster=lab/c\t", ["status", "--cluster=lab/cluster.yaml"]),
        (
            "jobs --cluster lab/cluster.yaml --via w\t",
            ["jobs", "--cluster", "lab/cluster.yaml", "--via", "west"],
        ),
    ],
)
def test_tab_completes_in_a_shell(press, keys, arguments):
    assert press(keys) == arguments
