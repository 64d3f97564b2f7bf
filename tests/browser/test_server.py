"""The workbench's server: who is let in, and what every reply carries."""

import re
import subprocess

import pytest
from playwright.sync_api import expect


def test_the_first_line_is_a_loopback_address_with_a_fresh_token(serve, free_ports):
    port = free_ports(1)
    first, second = serve("--port", port), serve()
    assert re.fullmatch(rf"http://127\.0\.0\.1:{port}/\?token=[0-9a-f]{{48}}", first.address)
    assert first.token != second.token


def test_every_request_needs_the_token(serve):
    server = serve()
    wrong = server.token[:-1] + ("0" if server.token[-1] != "0" else "1")
    for path in ("/", "/app.js", "/style.css", "/api/events", "/nowhere"):
        for given in (path, f"{path}?token={wrong}", f"/{wrong}{path}", f"{path}?token="):
            reply = server.request("GET", given, headers={})
            assert reply.status == 403, given
            assert server.token.encode() not in reply.body
    assert server.request("GET", f"/?token={server.token}0", headers={}).status == 403
    assert server.request("GET", f"/?token={server.token}", headers={}).status == 200
    assert server.request("GET", f"/{server.token}/app.js", headers={}).status == 200
    assert server.request("GET", "/app.js").status == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9000"}, 200),
        ({"Host": "[::1]:9000", "Origin": "http://[::1]:9000"}, 200),
        ({"Host": "lab.example", "Origin": "https://lab.example"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Host": "192.0.2.1"}, 403),
        ({"Host": ""}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_host_and_origin_are_checked(serve, headers, status):
    server = serve("--allow-host", "lab.example")
    assert server.request("GET", f"/?token={server.token}", headers=headers).status == status


def test_only_the_pages_own_files_may_run(serve):
    server = serve()
    policy = server.request("GET", "/").headers["Content-Security-Policy"]
    assert "default-src 'none'; script-src 'self'" in policy
    assert "unsafe" not in policy
    refusal = server.request("GET", "/../Makefile")
    assert refusal.status == 404
    assert refusal.headers["Content-Security-Policy"].startswith("sandbox;")
    assert server.request("POST", "/api/events").status == 405


def test_a_port_in_use_is_refused_by_name(flexm, serve):
    port = serve().host.split(":")[1]
    done = subprocess.run([flexm, "serve", "--port", port], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert f"cannot listen on 127.0.0.1, port {port}: Address already in use" in done.stderr


def test_the_page_names_its_model_and_says_when_the_server_has_gone(serve, visit):
    server = serve(source="Show <- 1\n")
    page = visit(server)
    expect(page).to_have_title("model.flex · FLEX")
    server.process.terminate()
    expect(page.locator("#offline")).to_be_visible()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["absent.flex"], "absent.flex"),
        (["--set", "docters=3"], "'doctors'"),
        (["--set", "doctors"], "NAME=VALUE"),
        (["--layer", "winter"], "no layer 'winter'"),
        (["--via", "n1"], "need --cluster"),
    ],
)
def test_wrong_usage_is_refused_before_anything_is_served(flexm, tmp_path, arguments, complaint):
    command = [flexm, "serve", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
