"""What the systemd unit relies on. tests/docker runs the unit itself."""

import os
import socket

import pytest

from tests.harness.cluster import PATIENCE_SECONDS


@pytest.mark.parametrize("name", ["{folder}/notify", "@flexm-test-{process}"])
def test_a_node_tells_systemd_when_it_is_ready(make_cluster, monkeypatch, tmp_path, name):
    name = name.format(folder=tmp_path, process=os.getpid())
    monkeypatch.setenv("NOTIFY_SOCKET", name)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(name.replace("@", "\0", 1) if name[0] == "@" else name)
        systemd.settimeout(PATIENCE_SECONDS)
        make_cluster(size=1)
        assert systemd.recv(100) == b"READY=1"
