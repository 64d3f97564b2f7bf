"""The image and the Compose files, used as docs/docker.md says."""

import json

import pytest

from tests.harness.cluster import wait_until
from tests.harness.docker import docker, inspect

FLAGS = ("--reps=200", "--format=csv")


def health(container):
    return inspect(container)["State"]["Health"]["Status"]


def test_the_image_holds_no_key_or_compiler_and_is_not_run_as_root(image, base):
    def shell(script, *flags):
        return docker("run", "--rm", *flags, "--entrypoint=sh", image, "-c", script)

    assert shell("id -un") == "flexm\n"
    unwanted = "-name '*.key' -o -name cluster.yaml -o -name cc1 -o -name '*.deb'"
    assert shell(f"find / -xdev {unwanted}", "--user=root") == ""
    assert inspect(image)["Size"] - inspect(base)["Size"] < 50e6


@pytest.mark.parametrize(
    ("topology", "size", "loops"),
    [("democratic", 3, 1), ("hierarchical", 5, 3), ("tetrahedral", 10, 5)],
)
def test_the_hospital_gives_the_same_bytes_on_each_topology(bring_up, alone, topology, size, loops):
    project = bring_up(topology)
    assert project.compose("run", "--rm", "-T", "hospital", *FLAGS) == alone(*FLAGS)

    report = json.loads(project.compose("run", "--rm", "-T", "client", "status", "--format=json"))
    assert (report["topology"], len(report["loops"])) == (topology, loops)
    assert all(node["counts"]["tasks_run"] > 0 for node in report["nodes"])
    assert len({project.address(node) for node in project.containers}) == size
    for node, container in project.containers.items():
        assert docker("exec", container, "find", "-L", "/etc/flexm/keys", "-type", "f") == (
            f"/etc/flexm/keys/{node}.key\n"
        )


def test_keys_and_results_outlast_the_containers(bring_up, alone):
    project = bring_up("democratic")
    job = project.compose("run", "--rm", "-T", "hospital", FLAGS[0], "--detach").strip()
    attach = ["run", "--rm", "-T", "client", "attach", job, FLAGS[1]]
    assert project.compose(*attach) == alone(*FLAGS)
    project.compose("down")
    project.up()
    assert project.compose(*attach) == alone(*FLAGS)
    assert not any(node["counts"]["tasks_run"] for node in project.client_inside().nodes().values())


def test_the_health_check_tells_a_live_node_from_a_frozen_one(bring_up):
    project = bring_up("democratic")
    live, frozen = project.containers["n1"], project.containers["n2"]
    wait_until(lambda: health(live) == health(frozen) == "healthy", "the nodes are healthy")
    docker("kill", "--signal=STOP", frozen)
    try:
        wait_until(lambda: health(frozen) == "unhealthy", "the frozen node is unhealthy")
        assert health(live) == "healthy"
    finally:
        docker("kill", "--signal=CONT", frozen)
