"""The files that a model reads, and the examples that come with the program."""

import pytest

from tests.harness import ROOT

COMPUTED = 'param name <- ""\nShow <- table(name # "")[1].x'


def test_tables_are_found_beside_the_model_however_they_are_named(desk):
    for number, name in enumerate(["ward/a.csv", "ward/b.csv", "c.csv", "ward/sub/d.csv"], 1):
        desk.write(name, f"x\n{number}\n")
    desk.write(
        "ward/model.flex",
        'param file <- "b.csv"\n'
        'result("x", 100 * table("a.csv")[1].x + 10 * table(file)[1].x'
        ' + table("sub/" # "d.csv")[1].x)',
    )
    desk.write("options.csv", "scenario,file\nusual,\nother,../c.csv\n")
    found = desk.summary("ward/model.flex", "--scenarios", "options.csv", "--reps", 3)
    assert [rows["x"]["mean"] for rows in found.values()] == [124, 134]


@pytest.mark.parametrize(
    "name", ["../outer.csv", "../absent.csv", "{folder}/outer.csv", "link.csv", "up/outer.csv"]
)
def test_a_computed_name_stays_within_the_models_folder(desk, name):
    desk.write("ward/model.flex", COMPUTED)
    desk.write("outer.csv", "x\n1\n")
    (desk.folder / "ward/link.csv").symlink_to("../outer.csv")
    (desk.folder / "ward/up").symlink_to("..")
    done = desk.run("ward/model.flex", "--set", "name=" + name.format(folder=desk.folder), status=1)
    assert "within the model's folder" in done.stderr


@pytest.mark.parametrize("name", ["keys/admin.key", ".hidden/a.csv"])
def test_a_computed_name_cannot_reach_keys_or_hidden_files(desk, name):
    desk.write(name, "x\n1\n")
    assert "hidden file or a key" in desk.run(COMPUTED, "--set", f"name={name}", status=1).stderr


def test_a_missing_table_matters_only_if_it_is_read(desk):
    model = 'param wanted <- false\nif wanted then table("absent.csv")'
    desk.run(model)
    done = desk.run(model, "--set", "wanted=true", status=1)
    assert done.stderr.startswith("model.flex:2:") and "absent.csv" in done.stderr


def test_a_bad_table_is_refused_with_its_own_line(desk):
    desk.write("rates.csv", "hour;rate\n1;2\n2;1.500\n")
    assert "rates.csv:3:" in desk.run('table("rates.csv")', status=1).stderr


def test_a_missing_model_is_a_usage_error(desk):
    assert "cannot read absent.flex" in desk.run("absent.flex", status=2).stderr


def test_every_example_is_written_out_as_it_stands(desk):
    names = [line.split()[0] for line in desk.flexm("examples").stdout.splitlines()]
    assert sorted(names) == sorted({path.parent.name for path in ROOT.glob("examples/*/*.flex")})
    for name in names:
        desk.flexm("examples", name)
        folder = ROOT / "examples" / name
        assert desk.files(name) == {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_example_does_not_overwrite_edits(desk):
    desk.write("mine/treatment_centre.flex", "my work")
    assert "exists" in desk.flexm("examples", "treatment_centre", "mine", status=2).stderr
    assert desk.files("mine") == {"treatment_centre.flex": b"my work"}
    assert "'treatment_centre'?" in desk.flexm("examples", "treatment-center", status=2).stderr


def test_every_command_has_help_with_an_example(desk):
    menu = desk.flexm("--help").stdout.split("\n\n")[2]
    commands = [line.split()[0] for line in menu.splitlines()]
    assert "run" in commands
    for command in commands:
        assert f"  flexm {command}" in desk.flexm(command, "--help").stdout.split("Example")[1]
    assert "did you mean 'run'?" in desk.flexm("rnu", status=2).stderr


def test_a_long_default_is_written_as_joined_texts_and_listed_as_one(desk):
    desk.write("long.flex", 'param note <- "a ""b""\\n" #\n  "c"\nShow <- note')
    assert desk.flexm("check", "long.flex").stdout.endswith('param note <- "a ""b""\\nc"\n')
    assert desk.run("long.flex", "--set", "note=007").stdout == "007\n"
