"""Sheets in the store: what survives which failure. These need no browser."""

import json
import signal
import subprocess

import pytest

from tests.harness.workbench import Workbench


def ask(server, action, name="plan", **details):
    views = [{"path": "/grid1", "rows": [1, 1], "columns": [1, 1]}]
    request = {"do": action, "views": views, **details}
    return server.post("/api/sheets/ask", name=name, request=request)


def put(server, value, name="plan"):
    return ask(server, "edit", name, words=[value, "@/grid1/1 1", "put"])["version"]


def first_cell(server, name="plan"):
    return ask(server, "show", name)["views"][0]["rows"][0][1].get("value")


def wait_for(server, condition, name="plan"):
    return next(s[name] for s in server.states("sheets") if name in s and condition(s[name]))


def test_a_saved_edit_survives_a_kill_and_an_unsaved_one_a_stop(flexm, serve, tmp_path):
    server = Workbench(flexm, tmp_path, "--store", "store")
    try:
        version = put(server, 0.1)
        wait_for(server, lambda state: state["saved"] == version)
    finally:
        server.process.kill()
        server.process.communicate()
    server = serve("--store", "store")
    assert first_cell(server) == 0.1
    assert server.get("/api/sheets") == {"first": "sheet", "names": ["plan"]}
    put(server, 2)
    server.close()
    server = serve("--store", "store")
    assert (first_cell(server), first_cell(server, "plan@1")) == (2, 0.1)


def test_an_unsaved_edit_survives_the_closing_of_the_terminal(serve):
    usual = signal.signal(signal.SIGHUP, signal.SIG_DFL)  # The tests may be under nohup.
    server = serve("--store", "store")
    signal.signal(signal.SIGHUP, usual)
    put(server, 7)
    server.process.send_signal(signal.SIGHUP)
    assert server.process.wait(timeout=60) == 0
    assert first_cell(serve("--store", "store")) == 7


def test_editing_an_old_version_makes_it_the_latest(serve):
    server = serve("--store", "store")
    for name, value in [("plan", 1), ("plan", 2), ("plan@1", 3)]:
        version = put(server, value, name)
        wait_for(server, lambda state, version=version: state["saved"] == version, name)
    assert first_cell(server) == 3


def test_a_csv_file_is_read_as_its_cells_would_be_pasted(serve):
    reply = serve().request("POST", "/api/sheets/read?name=a.csv", b"id,lit\n007,TRUE\n0.5,false\n")
    assert reply.json() == {"rows": [["id", "lit"], ["007", True], [0.5, False]]}


def test_a_sheet_shares_its_context_and_travels_with_it(flexm, serve, tmp_path):
    def run(*arguments, **options):
        return subprocess.check_output([flexm, *arguments], cwd=tmp_path, text=True, **options)

    run("repl", "--context=plan", "--store=store", input="beds <- 12\n")
    server = serve("--store", "store")
    put(server, 7)
    server.close()
    run("context", "export", "plan", "plan.context", "--store=store")
    run("context", "import", "plan.context", "--store=other")
    assert first_cell(serve("--store", "other")) == 7
    assert run("repl", "--context=plan", "--store=other", input="beds\n") == "12\n"


def test_a_sheet_on_a_cluster_opens_through_another_node(serve, make_cluster):
    cluster = make_cluster(size=2)
    server = serve("--cluster", cluster.file, "--via", "n1")
    put(server, 7)
    server.close()
    assert first_cell(serve("--cluster", cluster.file, "--via", "n2")) == 7


def test_what_the_store_will_not_take_goes_into_a_file(serve, tmp_path):
    server = serve("--store", "store")
    first_cell(server)
    (tmp_path / "store").write_text("in the way")
    put(server, 7)
    assert "store" in wait_for(server, lambda state: state["trouble"])["trouble"]
    server.close()
    [rescued] = tmp_path.glob("plan-unsaved-*.sheet")
    assert first_cell(serve(rescued.name, "--store", "other"), rescued.stem) == 7


def test_more_sheets_than_stay_open(serve):
    server = serve("--store", "store")
    for number in range(10):
        version = put(server, number, f"s{number}")
        if number in (4, 9):
            wait_for(server, lambda state, version=version: state["saved"] == version, f"s{number}")
    assert [first_cell(server, f"s{number}") for number in range(10)] == list(range(10))


def test_a_newer_sheet_is_refused_and_left_alone(serve, tmp_path):
    (tmp_path / "plan.sheet").write_text(json.dumps({"flex_sheet": 2, "grid": []}))
    server = serve("plan.sheet", "--store", "store")
    reply = server.request("POST", "/api/sheets/ask", {"name": "plan", "request": {"do": "show"}})
    assert reply.status == 400 and "a newer one is needed" in reply.json()["error"]
    assert server.get("/api/sheets")["names"] == []


@pytest.mark.parametrize("contents, complaint", [(None, "plan.sheet"), ("{\n[", "at line 2")])
def test_a_bad_file_stops_the_command(flexm, tmp_path, contents, complaint):
    if contents:
        (tmp_path / "plan.sheet").write_text(contents)
    command = [flexm, "serve", "plan.sheet"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and complaint in done.stderr
