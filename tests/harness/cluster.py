"""Real daemons on loopback, for tests to start, stop and hurt. See the fixture `make_cluster`."""

import contextlib
import json
import os
import random
import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from tests.harness.ports import free_ports

# Long enough for a loaded machine under a sanitizer. Only a failing test waits it out.
PATIENCE_SECONDS = 90

T = TypeVar("T")


def wait_until(condition: Callable[[], T | None], what: str) -> T:
    """Gives the condition's first true value."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.02)
    return value


def children_of(pid: int) -> list[int]:
    children = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
            if int(parent) == pid and state != "Z":
                children.append(int(path.parent.name))
    return children


def is_running(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Cluster:
    """Nodes n1, n2, ... as `flexm init` makes them, none of them started."""

    def __init__(self, flexm: str, folder: Path, topology: str, size: int, workers: int) -> None:
        self.flexm = flexm
        self.folder = folder
        self.file = folder / "cluster.yaml"
        self.names = [f"n{number}" for number in range(1, size + 1)]
        self.first_port = free_ports(size + 1)  # One is spare, for a node to be added.
        self.nodes: dict[str, subprocess.Popen[bytes]] = {}
        self.frozen: set[str] = set()
        self.others: list[subprocess.Popen[str]] = []
        # With a processor for every node, a job could be over before a test's fault fell.
        allowed = sorted(os.sched_getaffinity(0))
        self.processors = random.Random(self.first_port).sample(allowed, min(2, len(allowed)))
        flags = {"topology": topology, "nodes": size, "port": self.first_port, "workers": workers}
        arguments = [f"--{flag}={value}" for flag, value in flags.items()]
        subprocess.run([flexm, "init", folder, *arguments], check=True, capture_output=True)

    # Commands

    def spawn(self, *arguments: object, file: Path | None = None) -> "subprocess.Popen[str]":
        """Starts a command for this cluster, with pipes for its output."""
        command = [self.flexm, *map(str, arguments), "--cluster", str(file or self.file)]
        pipe = subprocess.PIPE
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True
        )
        self.others.append(process)
        return process

    def finish(
        self, process: "subprocess.Popen[str]", status: int = 0
    ) -> "subprocess.CompletedProcess[str]":
        output, errors = process.communicate(timeout=PATIENCE_SECONDS)
        assert process.returncode == status, f"exit status {process.returncode}\n{errors}"
        return subprocess.CompletedProcess(process.args, status, output, errors)

    def run(
        self, *arguments: object, status: int = 0, file: Path | None = None
    ) -> "subprocess.CompletedProcess[str]":
        """Runs a command for this cluster, which must end with `status`."""
        return self.finish(self.spawn(*arguments, file=file), status)

    def detach(self, *arguments: object) -> str:
        """Submits a job and gives its id."""
        return self.run("run", *arguments, "--detach").stdout.strip()

    def report(self) -> Any:
        """What `flexm status` says. On a starved host a live node may need asking twice."""

        def ask() -> Any:
            output = self.spawn("status", "--format=json").communicate()[0]
            report = json.loads(output or "{}")
            down = {node["name"] for node in report.get("nodes", []) if node["state"] == "down"}
            return None if down & (set(self.nodes) - self.frozen) else report

        return wait_until(ask, "the running nodes answer")

    def status(self) -> dict[str, Any]:
        """The report's nodes, by name."""
        return {node["name"]: node for node in self.report()["nodes"]}

    def total(self, count: str) -> int:
        """One of the nodes' counts, summed over those that answer."""
        return sum(node.get("counts", {}).get(count, 0) for node in self.status().values())

    def jobs(self, *arguments: object) -> dict[str, Any]:
        listed = json.loads(self.run("jobs", "--format=json", *arguments).stdout)
        return {job["id"]: job for job in listed}

    # Nodes

    def start(self, *names: str, file: Path | None = None) -> None:
        """Starts the nodes, or all of them, and waits only until they listen."""
        waiting = []
        for name in names or self.names:
            ours, theirs = os.pipe()
            command = [self.flexm, "node", f"--cluster={file or self.file}", f"--name={name}"]
            with open(self.folder / f"{name}.log", "ab") as log:
                self.nodes[name] = subprocess.Popen(
                    [*command, f"--ready-fd={theirs}"], stdout=log, stderr=log, pass_fds=[theirs]
                )
            os.sched_setaffinity(self.nodes[name].pid, self.processors)
            os.close(theirs)
            waiting.append((name, ours))
        for name, ours in waiting:
            with open(ours, "rb") as pipe:
                assert pipe.read(), self.log(name)

    def wait(self) -> None:
        """Until the cluster is whole."""
        self.run("status", "--wait", PATIENCE_SECONDS - 10)

    def send(self, number: int, *names: str) -> None:
        for name in names or self.nodes:
            self.nodes[name].send_signal(number)
            if number == signal.SIGSTOP:
                self.frozen.add(name)
            elif number in (signal.SIGCONT, signal.SIGKILL):
                self.frozen.discard(name)

    def kill(self, *names: str) -> None:
        self.send(signal.SIGKILL, *names)
        for name in names or list(self.nodes):
            self.nodes.pop(name).wait()

    def stop(self, *names: str) -> None:
        """Stops the nodes, or all of them, with SIGTERM. Each must end with status 0."""
        self.send(signal.SIGTERM, *names)
        for name in names or list(self.nodes):
            assert self.nodes[name].wait(PATIENCE_SECONDS) == 0, self.log(name)
            del self.nodes[name]

    def reload(self, *names: str) -> None:
        """Sends SIGHUP, and waits until each node has said how it went."""
        before = {name: self.log(name).count("reloaded") for name in names or self.nodes}
        self.send(signal.SIGHUP, *names)
        wait_until(
            lambda: all(self.log(name).count("reloaded") > before[name] for name in before),
            "the nodes reload",
        )

    def log(self, name: str) -> str:
        return (self.folder / f"{name}.log").read_text(errors="replace")

    def wait_for_log(self, name: str, text: str) -> None:
        wait_until(lambda: text in self.log(name), f"{name} logs '{text}'")

    def workers(self, name: str) -> list[int]:
        return children_of(self.nodes[name].pid)

    # The file

    def edit(self, old: str, new: str, into: Path | None = None) -> None:
        text = self.file.read_text()
        assert old in text
        (into or self.file).write_text(text.replace(old, new))

    def new_key(self, name: str) -> str:
        """Makes keys/NAME.key, and gives its public half."""
        self.run("keygen", name)
        return self.public_key(name)

    def public_key(self, name: str) -> str:
        return self.run("keygen", name, "--show").stdout.strip()

    def key_file(self, name: str) -> Path:
        return self.folder / "keys" / f"{name}.key"

    def add_user(self, name: str) -> str:
        """Lists a further user, and gives the line that does so."""
        line = f'  - {{name: {name}, key: "{self.new_key(name)}"}}\n'
        self.file.write_text(self.file.read_text() + line)
        return line

    def close(self) -> None:
        """Ends all that was started. A node that died by itself, or will not stop, is a failure."""
        for process in self.others:
            if process.returncode is None:
                process.kill()
                process.communicate()
        try:
            self.send(signal.SIGCONT)
            self.stop()
        finally:
            self.kill()
            for path in sorted(self.folder.glob("*.log")):
                print(path.read_text(errors="replace")[-4000:])  # Shown if the test has failed.
