import pytest

MODEL = """
param beds <- 10 in 0 to 5000
param open_late <- false
param label <- "plain"
param shares <- [1, 2]
to cost() 1
layer dear [ to cost() 2 ]
result("beds", beds)
result("cost", cost())
"""


def used(desk, *flags):
    desk.run(MODEL, *flags, "--out", "out")
    return {row.pop("scenario"): row for row in desk.rows("out/scenarios.csv")}


@pytest.mark.parametrize(
    ("sweep", "values"),
    [
        ("4,5,8", "4 5 8"),
        ("4:6", "4 5 6"),
        ("0.1:0.3:0.1", "0.1 0.2 0.3"),
        ("9:4:-2", "9 7 5"),
        ("1, 4:5", "1 4 5"),
        ("7", "7"),
    ],
)
def test_a_sweep_takes_lists_and_ranges(desk, sweep, values):
    found = desk.summary(MODEL, "--sweep", f"beds={sweep}")
    assert {name: rows["beds"]["mean"] for name, rows in found.items()} == {
        f"beds={value}": float(value) for value in values.split()
    }


def test_sweeps_multiply_with_the_first_changing_slowest(desk):
    found = desk.summary(MODEL, "--sweep", "beds=1,2", "--sweep", "layer=none,dear")
    assert [(name, rows["cost"]["mean"]) for name, rows in found.items()] == [
        ("beds=1 layer=none", 1),
        ("beds=1 layer=dear", 2),
        ("beds=2 layer=none", 1),
        ("beds=2 layer=dear", 2),
    ]


def test_values_keep_their_commas_and_colons(desk):
    found = used(desk, "--sweep", "shares=[1,2],[3]", "--sweep", "label=9:30,10:30")
    assert [(row["shares"], row["label"]) for row in found.values()] == [
        ("[1, 2]", "9:30"),
        ("[1, 2]", "10:30"),
        ("[3]", "9:30"),
        ("[3]", "10:30"),
    ]
    assert used(desk, "--set", 'label=a=b, "c"')["base"]["label"] == 'a=b, "c"'


def test_a_file_is_read_as_a_spreadsheet_saves_it(desk):
    saved = "Options;;;;;\r\n;;;;;\r\nScenario; BEDS ;Open Late;label;Layer;Notes\r\n"
    saved += "café;1.200,5;TRUE;007;dear;ask Bo\r\n;3;;;;\r\n"
    desk.write("options.csv", saved.encode("cp1252"))
    found = used(desk, "--scenarios", "options.csv", "--set", "label=given")
    assert {name: list(row.values()) for name, row in found.items()} == {
        "café": ["1200.5", "true", "007", "[1, 2]", "dear"],
        "beds=3": ["3", "false", "given", "[1, 2]", "none"],
    }


def test_the_scenarios_that_a_run_wrote_can_be_run_again(desk):
    desk.run(MODEL, "--sweep", "label==1+1,-x", "--layer", "dear", "--out", "first")
    desk.run(MODEL, "--scenarios", "first/scenarios.csv", "--out", "second")
    assert desk.rows("first/scenarios.csv")[0]["label"] == "'=1+1"
    for name in "scenarios.csv", "summary.csv":
        assert desk.files("first")[name] == desk.files("second")[name]


def test_a_value_that_every_row_overrules_gets_a_warning(desk):
    desk.write("options.csv", "beds\n1\n2\n")
    assert "not used" in desk.run(MODEL, "--scenarios", "options.csv", "--set", "beds=9").stderr


@pytest.mark.parametrize(
    ("contents", "line", "cause"),
    [
        ("scenario,bedz\na,1\n", 1, "did you mean 'beds'?"),
        ("scenario,beds\na,1\n\nb,many\n", 4, "many"),
        ("scenario,beds\na,9999\n", 2, "5000"),
        ("scenario,beds\na,1\na,2\n", 3, "on line 2 too"),
        ("scenario;beds\na;1.200\n", 2, "ambiguous"),
        ("scenario,layer\na,daer\n", 2, "did you mean 'dear'?"),
        ("scenario,beds\n", 1, "no scenarios"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(desk, contents, line, cause):
    desk.write("options.csv", contents)
    done = desk.run(MODEL, "--scenarios", "options.csv", status=2)
    assert done.stderr.startswith(f"options.csv:{line}: error: ")
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--rep 3", "did you mean '--reps'?"),
        ("--reps 0", "from 1"),
        ("--reps 2.5", "whole number"),
        ("--reps", "needs a value"),
        ("--format cvs", "did you mean 'csv'?"),
        ("--memory lots", "512M"),
        ("--timeout -1", "above 0"),
        ("other.flex", "too many"),
        ("--set beds", "NAME=VALUE"),
        ("--set bedz=1", "beds"),
        ("--set beds=-1", "5000"),
        ("--sweep beds=1,,2", "empty value"),
        ("--sweep beds=1,1", "twice"),
        ("--sweep beds=8:4", "no values"),
        ("--sweep beds=1:2:0", "no values"),
        ("--sweep beds=0:1e18", "10000 scenarios"),
        ("--sweep beds=1,2 --set beds=3", "is swept"),
        ("--layer cheap", "no layer 'cheap'"),
        ("--scenarios absent.csv", "absent.csv"),
        ("--precision beds=0.05", "percentage"),
        ("--precision beds", "percentage"),
        ("--precision beds=5% --only-rep 2", "--only-rep"),
        ("--trace", "--out"),
        ("--detach", "--cluster"),
        ("--out model.flex", "Not a directory"),
    ],
)
def test_a_wrong_flag_is_refused_before_anything_runs(desk, flags, cause):
    done = desk.run(MODEL + 'Show <- "ran"', *flags.split(), status=2)
    assert cause in done.stderr
    assert done.stdout == ""
