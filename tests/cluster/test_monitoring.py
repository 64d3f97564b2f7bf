"""A node's log, metrics and health checks, as an operator's tools read them."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import urllib.error
import urllib.request
from datetime import datetime
from pathlib import Path

import pytest

from tests.harness import ROOT
from tests.harness.cluster import wait_until

MANUAL = (ROOT / "docs" / "monitoring.md").read_text()


@pytest.fixture
def promtool():
    found = shutil.which("promtool") or shutil.which(ROOT / "build" / "tools" / "promtool")
    return found or pytest.skip("Prometheus's promtool is not installed")


@pytest.fixture
def monitored(make_cluster, free_ports):
    """Three nodes, not yet started, whose file gives each a port in `metrics_ports`."""
    cluster = make_cluster(start=False)
    first = free_ports(3)
    cluster.metrics_ports = {name: first + i for i, name in enumerate(cluster.names)}
    for name, port in cluster.metrics_ports.items():
        cluster.edit(f"name: {name},", f"name: {name}, metrics: {port},")
    return cluster


def get(port, path, method="GET"):
    request = urllib.request.Request(f"http://127.0.0.1:{port}{path}", method=method)
    try:
        response = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
    except urllib.error.HTTPError as refusal:
        response = refusal
    with response:
        return response.status, response.read().decode()


def samples(port):
    lines = get(port, "/metrics")[1].splitlines()
    return {key: int(value) for key, value in (x.split() for x in lines if x[0] != "#")}


def health(flexm, *flags):
    return subprocess.run([flexm, "health", *map(str, flags)], capture_output=True, text=True)


def listening_ports(pid):
    sockets = {os.readlink(link) for link in Path(f"/proc/{pid}/fd").iterdir() if link.exists()}
    tables = Path("/proc/net").glob("tcp*")
    rows = [row.split() for table in tables for row in table.read_text().splitlines()[1:]]
    listening = [row for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets]
    return {int(row[1].rpartition(":")[2], 16) for row in listening}


def test_metrics_pass_promtool_and_count_the_work(monitored, short_job, promtool):
    monitored.start()
    monitored.wait()
    monitored.run("run", *short_job.arguments)
    ports = monitored.metrics_ports.values()
    assert sum(samples(port)["flexm_tasks_run_total"] for port in ports) >= short_job.tasks
    first = samples(monitored.metrics_ports["n1"])
    assert (first["flexm_workers"], first["flexm_nodes_listed"]) == (1, 3)
    assert first['flexm_store_replica{state="counting"}'] == 1

    page = get(monitored.metrics_ports["n1"], "/metrics")[1]
    checked = subprocess.run(
        [promtool, "check", "metrics"], input=page, capture_output=True, text=True
    )
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
    assert set(re.findall(r"# TYPE (\w+)", page)) == set(re.findall(r"\bflexm_\w+", MANUAL))


def test_the_manuals_alerts_pass_promtool(promtool, tmp_path):
    (rules,) = re.findall(r"```yaml\n(groups:.*?)```", MANUAL, re.DOTALL)
    (tmp_path / "rules.yaml").write_text(rules)
    subprocess.run([promtool, "check", "rules", tmp_path / "rules.yaml"], check=True)


def test_readiness_follows_the_stores_majority(flexm, monitored):
    port = monitored.metrics_ports["n1"]
    monitored.start("n1")
    assert get(port, "/health") == (200, "ok\n")
    assert get(port, "/ready")[0] == 503

    monitored.start("n2", "n3")
    wait_until(lambda: get(port, "/ready") == (200, "ok\n"), "n1 is ready")
    monitored.kill("n2", "n3")
    wait_until(lambda: samples(port)["flexm_store_available"] == 0, "n1 misses the majority")
    wait_until(lambda: samples(port)["flexm_nodes_bridged_over"] == 2, "n1 bridges both over")
    assert health(flexm, "--metrics", port).stdout == "ok\n"
    unready = health(flexm, "--metrics", port, "--ready")
    assert unready.returncode == 3 and "no majority of the store" in unready.stderr

    monitored.start("n2")
    wait_until(lambda: health(flexm, "--metrics", port, "--ready").stdout, "n1 is ready again")


def test_a_frozen_or_dead_node_is_unhealthy(flexm, monitored):
    port = monitored.metrics_ports["n1"]
    monitored.start("n1")
    monitored.send(signal.SIGSTOP)
    frozen = health(flexm, "--metrics", port)
    assert frozen.returncode == 3 and "does not answer" in frozen.stderr
    monitored.kill()
    dead = health(flexm, "--metrics", port)
    assert dead.returncode == 3 and "nothing is listening" in dead.stderr


def test_no_port_opens_unless_configured(make_cluster, free_ports, monkeypatch):
    cluster = make_cluster(size=1)
    assert listening_ports(cluster.nodes["n1"].pid) == {cluster.first_port}
    cluster.stop()
    port = free_ports(1)
    monkeypatch.setenv("FLEXM_METRICS", f"127.0.0.1:{port}")
    cluster.start()
    assert listening_ports(cluster.nodes["n1"].pid) == {cluster.first_port, port}


def test_odd_requests_and_idle_callers_do_no_harm(monitored):
    port = monitored.metrics_ports["n1"]
    monitored.start("n1")
    assert get(port, "/elsewhere")[0] == 404
    assert get(port, "/metrics", "POST")[0] == 405
    assert get(port, "/metrics", "HEAD") == (200, "")
    callers = [socket.create_connection(("127.0.0.1", port)) for _ in range(80)]
    callers[0].sendall(b"\xff\x00 nonsense\r\n\r\n")
    assert monitored.status()["n1"]["state"] == "up"
    for caller in callers:
        caller.close()
    assert get(port, "/health")[0] == 200


@pytest.mark.parametrize("address", ["0", "70000", "localhost", "http://localhost:1"])
def test_a_bad_address_is_refused(make_cluster, address):
    cluster = make_cluster(size=1, start=False)
    assert "--metrics" in cluster.run("node", "--name=n1", "--metrics", address, status=2).stderr
    cluster.edit("name: n1,", f'name: n1, metrics: "{address}",')
    assert re.search(r"cluster.yaml:\d+:.*'metrics'", cluster.run("topology", status=2).stderr)


def test_a_busy_port_stops_the_node_from_starting(make_cluster):
    cluster = make_cluster(size=1, start=False)
    failed = cluster.run("node", "--name=n1", "--metrics", cluster.first_port, status=2)
    assert "cannot serve metrics on 127.0.0.1" in failed.stderr and "in use" in failed.stderr


def test_every_line_of_a_json_log_is_an_event(make_cluster, short_job):
    cluster = make_cluster(start=False)
    up = cluster.spawn("up", "--log-format=json")
    cluster.wait()
    cluster.run("run", *short_job.arguments)
    up.terminate()
    events = [json.loads(line) for line in cluster.finish(up).stderr.splitlines()]
    assert all(list(event) == ["time", "level", "node", "message"] for event in events)
    assert all(datetime.fromisoformat(event["time"][:-1]) for event in events)
    assert {event["node"] for event in events} == {"up", "n1", "n2", "n3"}
    assert sum(event["message"].startswith("accepted job") for event in events) == 1


def test_odd_text_stays_inside_one_json_line(flexm):
    command = [
        flexm,
        "node",
        "--log-format=json",
        "--name",
        'a"b',
        "--cluster",
        b'x\\"\n\xff\xc3\xa9',
    ]
    failed = subprocess.run(command, capture_output=True)
    event = json.loads(failed.stderr)
    assert (failed.returncode, event["level"], event["node"]) == (2, "error", 'a"b')
    assert 'x\\" ?é' in event["message"]


def test_the_journal_is_told_each_lines_level(flexm, tmp_path):
    with open(tmp_path / "journal", "w+") as journal:
        status = os.fstat(journal.fileno())
        command = [flexm, "node", "--log-format=json", "--name=n1", "--cluster", tmp_path / "none"]
        for stream in (f"{status.st_dev}:{status.st_ino}", "1:1"):
            subprocess.run(command, stderr=journal, env={**os.environ, "JOURNAL_STREAM": stream})
        journal.seek(0)
        assert [line[:4] for line in journal] == ["<3>{", '{"ti']
