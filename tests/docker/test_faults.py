"""Containers die, part, restart and move in mid-job, and the hospital gives the same bytes.

The nodes are held to a fraction of one processor until the fault has come and gone, so the job
outlasts it. That is checked: after each step the job must be seen to advance, and to be
unfinished.
"""

import ipaddress

import pytest

from tests.harness.cluster import wait_until
from tests.harness.docker import COMMAND_SECONDS, docker, inspect

FLAGS = ("--reps=1500", "--format=csv")
SLOW_PROCESSORS = 0.24


class SlowJob:
    """The hospital, submitted to n1 by a client that waits for it."""

    def __init__(self, project, client, expected):
        self.project, self.client, self.expected = project, client, expected
        client.flexm("examples", "hospital")
        client.wait()
        project.limit_processors(SLOW_PROCESSORS)
        self.waiting = client.spawn("run", "hospital/hospital.flex", *FLAGS, "--via=n1")
        assert self.advances("n1")["owner"] == "n1"

    def look(self, via):
        job = self.client.job(via)
        assert job["done"] < job["tasks"], "the job ended too soon for the fault to fall within it"
        assert self.waiting.poll() is None, self.waiting.communicate()
        return job

    def advances(self, via):
        """Waits until more tasks are done than now, and gives the job."""
        before = self.look(via)["done"]
        wait_until(lambda: self.look(via)["done"] > before, "the job advances")
        return self.look(via)

    def is_taken_from(self, owner, via):
        wait_until(lambda: self.look(via)["owner"] not in (owner, None), "the job is taken over")
        self.advances(via)

    def is_joined_by(self, node):
        """Waits until the cluster is whole and the node has run more of this job."""

        def tasks_run():
            return self.client.nodes().get(node, {}).get("counts", {}).get("tasks_run", 0)

        self.client.wait()
        before = wait_until(tasks_run, f"{node} runs a task")
        wait_until(lambda: tasks_run() > before, f"{node} runs another")
        self.advances(node)

    def finish(self):
        self.project.limit_processors(None)
        output, errors = self.waiting.communicate(timeout=COMMAND_SECONDS)
        assert (self.waiting.returncode, output) == (0, self.expected), errors
        for node in self.client.nodes().values():
            assert node.get("counts", {}).get("differing_results", 0) == 0


@pytest.fixture
def start(bring_up, alone):
    def start(topology, outside=False):
        expected = alone(*FLAGS)
        project = bring_up(topology)
        client = project.client_outside() if outside else project.client_inside()
        return project, SlowJob(project, client, expected)

    return start


def test_the_owner_s_container_is_killed(start):
    project, job = start("hierarchical")
    project.act("kill", "n1")
    job.is_taken_from("n1", via="n2")
    job.finish()
    assert job.client.nodes()["n1"]["bridged_over"]


def test_the_network_is_split_and_healed(start, host_image):
    project, job = start("hierarchical")
    sides = (["n1", "n5"], ["n2", "n3", "n4"])
    for ours, theirs in (sides, sides[::-1]):
        for node in ours:
            project.drop_packets(host_image, node, theirs)
    job.is_taken_from("n1", via="n2")
    # The client reaches both sides, so it can see that both are alive.
    wait_until(
        lambda: (
            job.client.nodes()["n1"]["state"] == "up" and job.client.nodes()["n2"]["bridged_over"]
        ),
        "the smaller side holds the larger dead",
    )

    for node in project.containers:
        project.drop_packets(host_image, node, [])
    job.is_joined_by("n1")
    job.is_joined_by("n5")
    job.finish()


def test_every_node_is_restarted_in_turn(start):
    project, job = start("democratic")
    for node, container in project.containers.items():
        project.act("stop", node)
        assert inspect(container)["State"]["ExitCode"] == 0
        project.act("start", node)
        job.is_joined_by(node)
    job.finish()


def test_a_node_comes_back_at_a_new_address(start):
    project, job = start("democratic")
    container, old = project.containers["n1"], project.address("n1")
    new = str(ipaddress.ip_address(old) + 100)
    # Unplugged first, it closes no connection, so its peers are left talking to nothing.
    docker("network", "disconnect", project.network, container)
    project.act("kill", "n1")
    job.is_taken_from("n1", via="n2")
    docker("network", "connect", f"--ip={new}", "--alias=n1", project.network, container)
    project.act("start", "n1")
    assert project.address("n1") == new
    job.is_joined_by("n1")

    # Now there is no majority unless n2 and n1 have found each other.
    project.act("kill", "n3")
    job.advances("n2")
    job.finish()


def test_a_client_outside_the_network_follows_a_job_to_another_node(start):
    project, job = start("democratic", outside=True)
    assert (
        docker("exec", job.client.name, "grep", "-c", '"127.0.0.1:', "/tmp/cluster.yaml") == "3\n"
    )
    assert not any(node["other_file"] for node in job.client.nodes().values())
    project.act("kill", "n1")
    job.is_taken_from("n1", via="n2")
    job.finish()
