"""The Edit view's routes: which files they reach, and how they write them."""

import os

import pytest


def save(server, text, file="model.flex", **more):
    return server.request("POST", "/api/source/save", {"file": file, "text": text, **more})


def version(server, file="model.flex"):
    return server.get("/api/source", file=file)["version"]


def test_saving_replaces_the_file_whole_and_keeps_its_form(serve, tmp_path):
    real = tmp_path / "real.flex"
    real.write_bytes(b"\xef\xbb\xbfShow <- 1\r\nShow <- 2\r\n")
    real.chmod(0o640)
    (tmp_path / "model.flex").symlink_to(real)
    server = serve("model.flex")
    opened = server.get("/api/source", file="model.flex")
    assert opened["text"] == "Show <- 1\nShow <- 2\n"
    with real.open("rb") as earlier_reader:
        reply = save(server, 'Show <- "é"\n', version=opened["version"])
        assert earlier_reader.read().endswith(b"Show <- 2\r\n")
    assert reply.json()["version"] == version(server)
    assert real.read_bytes() == '\ufeffShow <- "é"\r\n'.encode()
    assert real.stat().st_mode & 0o777 == 0o640
    assert (tmp_path / "model.flex").is_symlink()
    assert sorted(os.listdir(tmp_path)) == ["model.flex", "real.flex"]
    assert server.get("/api/live")["shown"][0]["text"] == "é"


@pytest.mark.parametrize("outside", ["Show <- 2\n", None])
def test_an_outside_change_is_overwritten_only_when_asked(serve, tmp_path, outside):
    server = serve(source="Show <- 1\n")
    model, opened = tmp_path / "model.flex", version(server)
    model.write_text(outside) if outside else model.unlink()
    assert save(server, "Show <- 3\n", version=opened).status == 409
    assert (model.read_text() if model.exists() else None) == outside
    assert save(server, "Show <- 3\n", version=opened, overwrite=True).status == 200
    assert save(server, "Show <- 4\n").status == 409
    assert model.read_text() == "Show <- 3\n"


def test_only_the_model_and_its_imports_are_reached(serve, tmp_path):
    (tmp_path / "part.flex").write_text("n <- 1\n")
    (tmp_path / "notes.txt").write_text("private")
    server = serve(source='import "part.flex"\nShow <- n\n')
    assert server.request("GET", "/api/source?file=notes.txt").status == 404
    assert save(server, "x", "notes.txt", overwrite=True).status == 404
    assert (tmp_path / "notes.txt").read_text() == "private"
    assert save(server, "n <- 2\n", "part.flex", version=version(server, "part.flex")).status == 200
    assert server.get("/api/live")["shown"][0]["text"] == "2"


def test_an_import_stays_within_reach_but_only_if_it_is_flex(serve, tmp_path):
    (tmp_path / "part.flex").write_text("n <- 1\n")
    (tmp_path / "notes.txt").write_text("dear diary\nprivate")
    server = serve(source='import "part.flex"\n')
    assert save(server, 'import "notes.txt"\n', version=version(server)).json()["error"]
    assert b"private" not in server.request("GET", "/api/model").body
    assert save(server, "x", "notes.txt", overwrite=True).status == 404
    assert save(server, "n <- 2\n", "part.flex", version=version(server, "part.flex")).status == 200


def test_trying_a_text_that_does_not_compile_leaves_the_run(serve):
    server = serve(source="Show <- 1\n")
    assert "unknown name" in server.post("/api/source/try", file="model.flex", text="x")["error"]
    assert server.get("/api/live")["state"] == "done"
    server.post("/api/source/try", file="model.flex", text="Show <- 2")
    assert server.live("restart")["shown"][0]["text"] == "2"
    assert server.live("restart", saved=True)["shown"][0]["text"] == "1"


def test_an_untitled_model_is_saved_under_a_new_plain_name(serve, tmp_path):
    (tmp_path / "taken.flex").write_text("1")
    server = serve()
    assert server.get("/api/live")["resources"][0]["name"] == "doctor"
    for name, status in (("sub/a.flex", 400), ("a.txt", 400), ("taken.flex", 409), ("a.flex", 200)):
        assert save(server, "Show <- 5\n", "untitled.flex", name=name).status == status
    assert (tmp_path / "a.flex").read_text() == "Show <- 5\n"
    assert next(server.states("workbench"))["model"] == "a.flex"


def test_a_set_param_is_kept_until_its_default_is_edited(serve):
    server = serve("--set", "a=7", "--set", "b=8", source="param a <- 1\nparam b <- 2\n")
    save(server, "param a <- 1\nparam b <- 3\n", version=version(server))
    params = server.get("/api/live")["params"]
    assert (params["a"]["value"], params["b"]["value"]) == ("7", "3")


def test_a_body_past_the_limit_is_refused_before_it_is_sent(serve):
    server = serve()
    for route, length in (("live/enter", 65537), ("source/save", 49 << 20)):
        headers = {"Authorization": f"Bearer {server.token}", "Content-Length": str(length)}
        assert server.request("POST", f"/api/{route}", headers=headers).status == 413
