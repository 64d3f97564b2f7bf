"""Starting, stopping and reconfiguring, and the messages for what operators get wrong."""

import os
import signal
import socket
from pathlib import Path

import pytest

from tests.harness.cluster import children_of, is_running, wait_until


def assert_one_message(errors, *parts):
    assert errors.count("error:") == 1, errors
    assert all(part in errors for part in parts), errors


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 0), (signal.SIGKILL, -9)]
)
def test_up_leaves_nothing_running(make_cluster, models, number, status):
    cluster = make_cluster(start=False)
    up = cluster.spawn("up")
    cluster.wait()
    cluster.detach(models / "endless.flex", "--reps=3")
    nodes = children_of(up.pid)
    assert len(nodes) == 3
    wait_until(lambda: all(map(children_of, nodes)), "each node has a worker")
    started = nodes + [worker for node in nodes for worker in children_of(node)]
    up.send_signal(number)
    cluster.finish(up, status)
    if number == signal.SIGKILL:
        wait_until(lambda: not any(map(is_running, started)), "the nodes have stopped")
    assert not any(map(is_running, started))


def test_up_goes_on_when_a_node_dies_and_restarts_it_on_sighup(make_cluster):
    cluster = make_cluster(start=False)
    up = cluster.spawn("up")
    cluster.wait()
    victim = children_of(up.pid)[0]
    os.kill(victim, signal.SIGKILL)
    wait_until(lambda: not Path(f"/proc/{victim}").exists(), "up notices")
    assert sorted(node["state"] for node in cluster.status().values()) == ["down", "up", "up"]
    up.send_signal(signal.SIGHUP)
    cluster.wait()
    up.terminate()
    assert "died: Killed" in cluster.finish(up).stderr


def test_a_port_in_use(make_cluster):
    cluster = make_cluster(start=False)
    port = cluster.first_port + 1
    with socket.create_server(("127.0.0.1", port)):
        for command in (["up"], ["node", "--name=n2"]):
            errors = cluster.run(*command, status=2).stderr
            assert_one_message(errors, f"127.0.0.1:{port}", "in use")
    cluster.run("status", status=3)  # n1 had started, and has been stopped.


def test_a_cluster_that_is_not_running(make_cluster, short_job):
    cluster = make_cluster(start=False)
    commands = [["run", *short_job.arguments], ["status"], ["jobs"], ["attach", "a"]]
    for client in [cluster.spawn(*command) for command in commands]:
        done = cluster.finish(client, status=3)
        assert_one_message(done.stderr, "cannot reach the cluster 'county'", "flexm up")
        assert done.stdout == ""


def test_a_cluster_that_is_frozen(make_cluster, short_job):
    cluster = make_cluster(size=1)
    cluster.send(signal.SIGSTOP)
    for client in [cluster.spawn("run", *short_job.arguments), cluster.spawn("status")]:
        assert_one_message(cluster.finish(client, status=3).stderr, "does not answer")


def test_a_bad_file_or_name(make_cluster, short_job):
    cluster = make_cluster(start=False)
    assert_one_message(cluster.run("node", "--name=n9", status=2).stderr, "n9")
    assert_one_message(cluster.run("jobs", "--via=n9", status=2).stderr, "n9")
    cluster.edit("topology:", "topolgy:")
    for command in (["up"], ["node", "--name=n1"], ["status"], ["run", *short_job.arguments]):
        assert_one_message(cluster.run(*command, status=2).stderr, "cluster.yaml:4:", "topolgy")


def test_a_bad_edit_is_not_taken_up(make_cluster, short_job):
    cluster = make_cluster(size=1)
    cluster.edit("topology:", "topolgy:")
    cluster.reload()
    assert "not reloaded" in cluster.log("n1") and "topolgy" in cluster.log("n1")
    cluster.edit("topolgy:", "topology:")
    assert cluster.run("run", *short_job.arguments).stdout == short_job.output


def test_a_node_is_added_and_removed_one_host_at_a_time(make_cluster, models, short_job):
    cluster = make_cluster()
    address = f"127.0.0.1:{cluster.first_port + 3}"
    line = f'  - {{name: new, address: "{address}", key: "{cluster.new_key("new")}", workers: 1}}\n'
    cluster.edit("nodes:\n", "nodes:\n" + line)  # First, so that every other node's place changes.
    cluster.start("new")
    cluster.reload("n2")
    cluster.wait_for_log("new", "refused this key")
    assert [name for name, node in cluster.status().items() if node["other_file"]] == ["n1", "n3"]
    for via in ("n1", "n2"):
        assert cluster.run("run", *short_job.arguments, "--via", via).stdout == short_job.output

    cluster.reload("n1", "n3")
    cluster.wait()
    job = cluster.detach(models / "endless.flex", "--reps=4", "--via=new")
    wait_until(lambda: all(node["busy"] for node in cluster.status().values()), "all are busy")

    cluster.edit(line, "")
    cluster.reload("n3")
    assert cluster.run("run", *short_job.arguments, "--via=n3").stdout == short_job.output
    cluster.send(signal.SIGHUP, "new")
    assert cluster.nodes["new"].wait() == 0
    cluster.reload("n1", "n2")
    wait_until(lambda: cluster.jobs()[job]["owner"] in cluster.names, "its job is taken over")
