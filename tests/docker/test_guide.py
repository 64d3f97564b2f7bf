"""Follows docs/cluster.md word for word, on bare hosts that run systemd and sshd.

The one exception is `make deb`, whose result comes from the Dockerfile's first stage, where that
command ran on the same bare base.
"""

import contextlib
import json
import re

import pytest

from tests.harness import ROOT
from tests.harness.cluster import wait_until
from tests.harness.docker import docker, fresh_name

HOSTS = ["desk", "hub", "east", "west", "north"]

# Each block gets the functions and variables that the earlier ones left.
SHELL = """
cd; [ ! -e .state ] || source .state
set -e
{block}
{{ declare -f; declare -p FLEXM_CLUSTER hosts 2>/dev/null || true; }} >~/.state
"""


class Operator:
    def __init__(self, containers):
        self.containers = containers
        self.blocks = []
        page = (ROOT / "docs" / "cluster.md").read_text()
        for section in page.split("\n## "):
            for block in re.findall(r"^```sh\n(.*?)^```$", section, re.M | re.S):
                self.blocks.append((section.partition("\n")[0], block))

    def type(self, block, **options):
        command = ["bash", "-c", SHELL.format(block=block)]
        return docker("exec", "--user=tester", self.containers["desk"], *command, **options)

    def follow(self, heading):
        """Types the page's next block, which must be under that heading."""
        found, block = self.blocks.pop(0)
        assert found == heading
        return self.type(block)

    def on(self, host, script, **options):
        return docker("exec", self.containers[host], "sh", "-ec", script, **options).strip()

    def process(self, host):
        return int(self.on(host, f"systemctl show --value --property=MainPID flexm@{host}"))

    def nodes(self):
        report = json.loads(self.type("flexm status --wait 60 --format json"))
        return {node["name"]: node for node in report["nodes"]}

    def await_boot(self, host):
        state = "systemctl is-system-running --wait"
        wait_until(lambda: self.on(host, state, status=None) in ("running", "degraded"), "it boots")


@pytest.fixture
def operator(host_image, package):
    network = fresh_name("county")
    containers = {host: f"{network}-{host}" for host in HOSTS}
    # systemd and the unit's sandbox make mounts. The host's devices and settings stay out of reach.
    flags = ["--cap-add=SYS_ADMIN", "--cap-add=SYS_PTRACE", "--security-opt=apparmor=unconfined"]
    flags += ["--cgroupns=private", "--tmpfs=/run", "--tmpfs=/run/lock", f"--network={network}"]
    with contextlib.ExitStack() as made:
        docker("network", "create", network)
        made.callback(docker, "network", "rm", network)
        for host, name in containers.items():
            made.callback(docker, "rm", "--force", name, status=None)
            names = [f"--name={name}", f"--hostname={host}", f"--network-alias={host}"]
            docker("run", "-d", *names, *flags, host_image)

        operator = Operator(containers)
        key = operator.type("mkdir build .ssh; ssh-keygen -qN '' -f .ssh/id_rsa; cat .ssh/*.pub")
        for host, name in containers.items():
            admit = "mkdir -p ~/.ssh; cat >~/.ssh/authorized_keys"
            docker("exec", "-i", "--user=tester", name, "sh", "-c", admit, input=key)
            operator.await_boot(host)
        assert operator.blocks.pop(0) == ("From bare hosts", "make deb\n")
        docker("cp", package, f"{containers['desk']}:/home/tester/build/")
        yield operator
        for host in HOSTS:  # Shown if the test has failed.
            print(operator.on(host, "journalctl --lines=30 --unit='flexm@*'", status=None))


def start_the_cluster(operator, expected):
    for _ in range(3):
        operator.follow("From bare hosts")
    assert operator.type("cat results/summary.csv") == expected
    assert set(json.loads(operator.type("cat results/run.json"))["nodes"]) == set(HOSTS[1:4])


def check_the_unit(operator):
    process = operator.process("hub")
    status = operator.on("hub", f"cat /proc/{process}/status")
    assert re.search(rf"Uid:\s+{operator.on('hub', 'id -u flexm')}\s", status)
    assert re.search(r"CapBnd:\s+0+\n", status) and re.search(r"NoNewPrivs:\s+1", status)
    within = f"nsenter --mount --target {process}"
    assert operator.on("hub", f"{within} ls /home") == ""
    operator.on("hub", f"{within} touch /etc/flexm/cluster.yaml", status=1)
    operator.on("hub", "test -f /var/lib/flexm/hub/store/format")
    operator.on("hub", "systemd-analyze security --threshold=20 flexm@hub")
    assert operator.on("hub", "ls /etc/flexm/keys") == "hub.key"

    operator.on("hub", f"kill -KILL {process}")
    wait_until(lambda: operator.process("hub") not in (0, process), "systemd restarts the node")
    docker("restart", operator.containers["east"])
    assert set(operator.nodes()) == {"hub", "east", "west"}


def add_and_remove_a_user(operator):
    operator.follow("Changing the file")
    operator.follow("Handing out keys")
    operator.type("mkdir theirs; tar -xf analyst.tar -C theirs")
    command = "flexm run mine/hospital.flex --cluster theirs/cluster.yaml"
    operator.type(command)
    operator.follow("Handing out keys")
    operator.type(command, status=3)


def replace_a_node(operator):
    operator.follow("Adding a node")
    operator.type("flexm run mine/hospital.flex --reps 100")
    assert operator.nodes()["north"]["counts"]["tasks_run"] > 0
    operator.follow("Adding a node")
    operator.follow("Removing a node")
    assert operator.process("west") == 0
    assert sorted(operator.nodes()["north"]["store"]["members"]) == ["east", "hub", "north"]


def lose_every_disk(operator, expected):
    job = json.loads(operator.type("flexm jobs --format json"))[0]["id"]
    store = operator.nodes()["hub"]["store"]["id"]
    operator.follow("Backup and restore")
    assert job in operator.follow("Backup and restore")
    assert operator.nodes()["hub"]["store"]["id"] != store
    assert operator.type(f"flexm attach {job} --format csv") == expected


def upgrade(operator):
    before = {host: operator.process(host) for host in operator.nodes()}
    operator.follow("Upgrading")
    assert all(operator.process(host) not in (0, before[host]) for host in before)


def purge(operator):
    assert "is kept" in operator.on("hub", "apt-get purge -y flexm")
    assert operator.on("hub", "cat /proc/[0-9]*/comm", status=None).count("flexm") == 0
    operator.on("hub", "test -f /etc/flexm/keys/hub.key -a -f /etc/flexm/data/hub/store/format")
    operator.on("desk", "apt-get purge -y flexm; test ! -e /etc/flexm -a ! -e /var/lib/flexm")


def test_the_operator_s_guide(operator, alone):
    expected = alone("--reps=300", "--format=csv")
    start_the_cluster(operator, expected)
    check_the_unit(operator)
    add_and_remove_a_user(operator)
    replace_a_node(operator)
    lose_every_disk(operator, expected)
    upgrade(operator)
    assert "urgent_stay" in operator.follow("On one host")
    assert operator.blocks == []
    purge(operator)
