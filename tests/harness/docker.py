"""The Docker engine, and clusters that are brought up from the Compose files in docker/."""

import contextlib
import functools
import json
import os
import secrets
import socket
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tests.harness import ROOT
from tests.harness.cluster import wait_until

COMMAND_SECONDS = 900

# No interface has this hardware address, so what is sent to it is lost without a word.
NOWHERE = "02:00:00:00:00:01"


def run(*command: object, status: int | None = 0, **options: Any) -> str:
    """Gives the output of a command, which must end with `status` unless that is None."""
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, timeout=COMMAND_SECONDS, **options)
    assert status in (None, done.returncode), (
        f"{' '.join(words)}: status {done.returncode}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    )
    return str(done.stdout)


def docker(*arguments: object, **options: Any) -> str:
    return run("docker", *arguments, **options)


def inspect(name: str) -> Any:
    return json.loads(docker("inspect", name))[0]


def fresh_name(kind: str) -> str:
    """All that the tests make is named so, and they remove nothing by any other name."""
    return f"flexm-test-{kind}-{secrets.token_hex(4)}"


@functools.cache
def compose_program() -> list[str]:
    has_plugin = "Compose" in docker("compose", "version", status=None)
    return ["docker", "compose"] if has_plugin else ["docker-compose"]


def free_port_prefix() -> str:
    """A value for FLEXM_PORTS, below the ports that the kernel hands out."""
    while True:
        prefix = 100 + secrets.randbelow(100)
        with contextlib.suppress(OSError), contextlib.ExitStack() as sockets:
            for port in range(prefix * 100 + 1, prefix * 100 + 11):
                sockets.enter_context(socket.socket()).bind(("127.0.0.1", port))
            return str(prefix)


def free_subnet() -> str:
    name = fresh_name("probe")
    docker("network", "create", name)
    try:
        return str(inspect(name)["IPAM"]["Config"][0]["Subnet"])
    finally:
        docker("network", "rm", name)


class Client:
    """A container that stays, in which to run a user's commands."""

    def __init__(self, name: str) -> None:
        self.name = name

    def flexm(self, *arguments: object, **options: Any) -> str:
        return docker("exec", "--workdir=/tmp", self.name, "flexm", *arguments, **options)

    def spawn(self, *arguments: str) -> "subprocess.Popen[str]":
        command = ["docker", "exec", "--workdir=/tmp", self.name, "flexm", *arguments]
        pipe = subprocess.PIPE
        return subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, text=True
        )

    def nodes(self) -> dict[str, Any]:
        report = json.loads(self.flexm("status", "--format=json", status=None) or "{}")
        return {node["name"]: node for node in report.get("nodes", [])}

    def wait(self) -> None:
        """Until the cluster is whole."""
        self.flexm("status", "--wait=90")

    def job(self, via: str) -> Any:
        """The cluster's only job, as that node sees it."""

        def ask() -> Any:
            listed = self.flexm("jobs", "--format=json", f"--via={via}", status=None)
            return json.loads(listed or "[]")

        (job,) = wait_until(ask, f"{via} lists the job")
        return job


class Project:
    """One of the Compose files, under a name, ports and subnet of its own."""

    def __init__(self, topology: str, image: str) -> None:
        self.name = fresh_name(topology)
        self.network = f"{self.name}_default"
        self.image = image
        self.environment = {**os.environ, "FLEXM_IMAGE": image, "FLEXM_PORTS": free_port_prefix()}
        self.clients: list[str] = []
        self.containers: dict[str, str] = {}
        # Docker lets a container be given an address only in a subnet that was asked for.
        # The file is not among pytest's, which an interrupted run gives up before it cleans up.
        self.folder = tempfile.TemporaryDirectory()
        subnet = Path(self.folder.name) / "subnet.yaml"
        network = {"ipam": {"config": [{"subnet": free_subnet()}]}}
        subnet.write_text(json.dumps({"networks": {"default": network}}))
        file = ROOT / "docker" / topology / "compose.yaml"
        self.command = [*compose_program(), "-p", self.name, "-f", str(file), "-f", str(subnet)]

    def compose(self, *arguments: object, **options: Any) -> str:
        return run(*self.command, *arguments, env=self.environment, **options)

    def up(self) -> None:
        self.compose("up", "-d")
        columns = '--format={{.Label "com.docker.compose.service"}} {{.ID}}'
        listed = docker("ps", columns, f"--filter=label=com.docker.compose.project={self.name}")
        found = dict(line.split() for line in listed.splitlines())
        self.containers = {name: found[name] for name in found if name.startswith("n")}

    def close(self) -> None:
        # Shown if the test has failed.
        print(self.compose("logs", "--no-color", "--tail=40", status=None))
        for client in self.clients:
            docker("rm", "--force", client, status=None)
        self.compose("down", "--volumes", "--remove-orphans")
        self.folder.cleanup()

    # Clients

    def client_inside(self) -> Client:
        name = fresh_name("client")
        self.clients.append(name)
        self.compose("run", "-d", "--name", name, "--entrypoint=sleep", "client", "infinity")
        return Client(name)

    def client_outside(self) -> Client:
        """It shares the host's network, and has only what export-client gives."""
        name = fresh_name("outsider")
        self.clients.append(name)
        flags = ["--network=host", "--no-healthcheck", "--env=FLEXM_CLUSTER=/tmp/cluster.yaml"]
        docker("run", "-d", f"--name={name}", *flags, "--entrypoint=sleep", self.image, "infinity")
        files = self.compose("run", "--rm", "-T", "--entrypoint", "export-client", "client")
        docker("exec", "-i", name, "tar", "-xC", "/tmp", input=files)
        return Client(name)

    # Nodes

    def act(self, verb: str, *nodes: str) -> None:
        docker(verb, *(self.containers[node] for node in nodes))

    def address(self, node: str) -> str:
        networks = inspect(self.containers[node])["NetworkSettings"]["Networks"]
        return str(networks[self.network]["IPAddress"])

    def limit_processors(self, total: float | None) -> None:
        """Shares so many processors among the nodes; None lifts the limit."""
        quota_us = round(total * 100_000 / len(self.containers)) if total else -1
        docker("update", f"--cpu-quota={quota_us}", *self.containers.values())

    def drop_packets(self, tools: str, node: str, peers: Iterable[str]) -> None:
        """Loses all that the node sends to those peers, and to no others. `tools` has iproute2."""
        script = "ip neighbour flush dev eth0 nud permanent"
        for peer in peers:
            script += f"; ip neighbour replace {self.address(peer)} dev eth0 lladdr {NOWHERE}"
        network = f"--network=container:{self.containers[node]}"
        docker("run", "--rm", network, "--cap-add=NET_ADMIN", tools, "sh", "-ec", script)
