"""Who gets in, what they may do, and what becomes of messages that make no sense."""

import os
import random
from pathlib import Path

import pytest
import zmq

from tests.harness.cluster import PATIENCE_SECONDS, wait_until

REFUSAL, NODE_SCHEDULER, NODE_STORE, STATUS, JOBS, STORE = range(1, 7)
MESSAGE_LIMIT = 2 * 1024 * 1024


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def envelope(channel, body=b"", protocol=1, results=1):
    """As proto/envelope.proto has it."""
    header = b"\x0a\x06county" + bytes([0x10, protocol, 0x18, results, 0x20, channel])
    return header + b"\x32" + varint(len(body)) + body


@pytest.fixture
def dial():
    """A function that gives a bare socket to the test's own n1, under one of the cluster's keys."""
    context = zmq.Context()
    sockets = []

    def connect(cluster, name):

        socket = context.socket(zmq.DEALER)
        sockets.append(socket)
        socket.rcvtimeo = PATIENCE_SECONDS * 1000
        socket.curve_secretkey = cluster.key_file(name).read_bytes().strip()
        socket.curve_publickey = cluster.public_key(name).encode()
        socket.curve_serverkey = cluster.public_key("n1").encode()
        socket.connect(f"tcp://127.0.0.1:{cluster.first_port}")
        return socket

    yield connect
    context.destroy(linger=0)


def test_an_unlisted_key_is_told_that_it_is_the_reason(make_cluster, short_job):
    cluster = make_cluster()
    public = cluster.new_key("eve")
    for command in (["run", *short_job.arguments], ["status", "--wait=60"], ["jobs"]):
        errors = cluster.run(*command, "--key", cluster.key_file("eve"), status=3).stderr
        assert "refused this key" in errors and public in errors
    assert "its key is not listed" in cluster.log("n1")
    assert cluster.jobs() == {}


def test_a_key_works_from_one_reload_to_the_next(make_cluster, models):
    cluster = make_cluster()
    line = cluster.add_user("bo")
    cluster.reload()
    client = cluster.spawn("run", models / "endless.flex", "--key", cluster.key_file("bo"))
    wait_until(lambda: any(node["busy"] for node in cluster.status().values()), "the job runs")
    cluster.edit(line, "")
    cluster.reload()
    assert "key" in cluster.finish(client, status=3).stderr
    cluster.run("jobs", "--key", cluster.key_file("bo"), status=3)


def test_a_job_is_its_submitters_alone(make_cluster, models):
    cluster = make_cluster(size=1)
    cluster.add_user("bo")
    cluster.reload()
    job = cluster.detach(models / "endless.flex")
    for command in (["attach"], ["cancel"], ["jobs", "delete"]):
        done = cluster.run(*command, job, "--key", cluster.key_file("bo"), status=3)
        assert "admin" in done.stderr and done.stdout == ""
    assert cluster.jobs()[job]["state"] == "running"


def test_a_worker_holds_nothing_of_its_nodes(make_cluster, models):
    cluster = make_cluster(size=1)
    cluster.detach(models / "endless.flex")
    wait_until(lambda: cluster.status()["n1"]["memory_bytes"], "a machine has run")
    (worker,) = cluster.workers("n1")
    opened = {int(path.name): os.readlink(path) for path in Path(f"/proc/{worker}/fd").iterdir()}
    assert sorted(opened) == [0, 1, 2, 3, 4], opened  # The last two are its socket and its gauge.


def test_each_key_keeps_to_its_role(make_cluster, dial):
    cluster = make_cluster()
    cluster.add_user("bo")
    cluster.reload()
    for name, channel, reason in [
        ("admin", NODE_SCHEDULER, b"a user's key cannot speak as a node"),
        ("admin", NODE_STORE, b"a user's key cannot speak as a node"),
        ("n2", JOBS, b"a node's key cannot act as a user"),
        ("bo", STORE, b"first listed user"),
    ]:
        socket = dial(cluster, name)
        socket.send(envelope(channel))
        assert reason in socket.recv()


def test_another_version_is_refused_on_both_sides(make_cluster, dial):
    cluster = make_cluster()
    socket = dial(cluster, "n2")
    for kind in ("protocol", "results"):
        socket.send(envelope(NODE_SCHEDULER, **{kind: 99}))
        assert f"{kind} version 99".encode() in socket.recv()
        assert f"refused a message from n2: {kind} version 99" in cluster.log("n1")


def test_another_cluster_is_refused_on_both_sides(make_cluster):
    cluster = make_cluster(start=False)
    other = cluster.folder / "other.yaml"
    cluster.edit("name: county", "name: city", into=other)
    cluster.start("n1", "n2")
    cluster.start("n3", file=other)
    reason = "a member of the cluster 'city' cannot join the cluster 'county'"
    cluster.wait_for_log("n1", f"refused a message from n3: {reason}")
    cluster.wait_for_log("n3", f"it refused: {reason}")
    assert reason in cluster.run("jobs", "--via=n1", file=other, status=3).stderr
    assert cluster.status()["n3"]["state"] == "refused"


def test_a_cluster_with_other_keys_on_the_same_ports(make_cluster):
    cluster = make_cluster(size=1)
    stale = cluster.folder / "stale.yaml"
    cluster.edit(cluster.public_key("n1"), cluster.new_key("old"), into=stale)
    assert "does not hold the node's key" in cluster.run("jobs", file=stale, status=3).stderr
    cluster.wait_for_log("n1", "not encrypted for this node's key")


def test_nonsense_is_dropped_and_counted(make_cluster, dial, short_job):
    cluster = make_cluster()
    chance = random.Random(1)
    user, node = dial(cluster, "admin"), dial(cluster, "n2")
    user.send(b"")
    user.send(envelope(99))
    user.send_multipart([envelope(STATUS), b"more"])
    user.send(envelope(JOBS, bytes(MESSAGE_LIMIT + 1)))
    user.send(bytes(2 * MESSAGE_LIMIT))
    for _ in range(20):
        nonsense = b"\xff" * 11 + chance.randbytes(100)
        user.send(envelope(JOBS, nonsense))
        node.send(envelope(NODE_SCHEDULER, nonsense))
        node.send(envelope(NODE_STORE, nonsense))
    for socket in (user, node):
        socket.send(envelope(STATUS))
        socket.recv()

    counts = cluster.status()["n1"]["counts"]
    assert (counts["messages_malformed"], counts["messages_oversized"]) == (63, 2)
    assert cluster.log("n1").count("dropped a malformed message") == 2  # Once for each sender.
    assert cluster.run("run", *short_job.arguments, "--via=n1").stdout == short_job.output
