"""Typing, pasting, exporting, limits and the stored document."""

import json
from pathlib import Path

import pytest

_ = None


def test_what_typing_means(sheet):
    means = {"12": 12, "-1.5e3": -1500, "15%": 0.15, "$1,234.50": 1234.5, "TRUE": True}
    means |= {
        "'12": "12",
        "'=a": "=a",
        "=": "=",
        "<b>é</b>": "<b>é</b>",
        "007": "007",
        "infinity": "infinity",
    }
    opened = sheet([[_, _], [_, _]])
    for typed, expected in means.items():
        opened.enter("/g/1 1", typed)
        assert opened.values() == [[expected]], typed
        opened.enter("/g/1 1", opened.cells()[0][0]["typed"])
        assert opened.values() == [[expected]], typed
    with pytest.raises(sheet.Refused, match="'1,234' is ambiguous"):
        opened.enter("/g/1 1", "1,234")
    opened.bind("/g/1 0", "type", '"text"')
    opened.enter("/g/1 1", "1.50")
    assert opened.values() == [["1.50"]]


def test_types(sheet):
    opened = sheet([[_, _], [_, _]])
    types = {
        "-1 to 1 by 0.1": {"widget": "slider", "low": -1, "high": 1, "step": 0.1},
        "choice low, very high": {"widget": "choice", "choices": ["low", "very high"]},
        "truth": {"widget": "truth"},
    }
    for written, expected in types.items():
        opened.bind("/g/0 0", "type", f'"{written}"')
        assert opened.cells()[0][0]["type"] == expected
    with pytest.raises(sheet.Refused, match="'5 to 1' is not a type"):
        opened.bind("/g/1 1", "type", '"5 to 1"')


def test_pasted_text_stays_text_and_is_exported_as_text(sheet):
    opened = sheet([[_]])
    rows = [["ward", "beds"], ["=1+1", "1,5"], ["@x", "1.234"], ['a "b"\nc', ""]]
    opened.edit(rows, "@/g/1 0", "paste_texts")
    assert opened.values() == [["=1+1", 1.5], ["@x", 1234], ['a "b"\nc', _]]
    exported = opened.ask("export", path="/g")["text"]
    assert exported == 'ward,beds\n\'=1+1,1.5\n\'@x,1234\n"a ""b""\nc",\n'
    assert opened.ask("copy", first="/g/1 1", last="/g/2 1")["text"] == "'=1+1\t1.5\n"
    opened.edit([["'=1+1"]], "@/g/1 2", "paste_texts")
    assert opened.values()[1][0] == "=1+1"


def test_a_copy_keeps_formulas_and_nested_grids(sheet):
    opened = sheet([[_, "a", "b", _], [_, 1, "=a * 2", [[_, _], [_, "=a + 10"]]], [_, 5]])
    opened.edit("@/g/2 1", "@/g/3 1", "cut", "@/g/2 2", "paste")
    assert opened.values() == [[1, _, _], [5, 10, _]]
    assert opened.values("/g/3 2") == [[15]]


@pytest.mark.parametrize(
    "words, complaint",
    [
        ([1, "@/g/1 100001", "put"], "at most 100000 rows"),
        ([1e15, "@/g/1 1", "insert_columns"], "at most 1000 columns"),
        ([1000, 1000, "@/g/1 1", "grid"], "at most 250000 cells"),
        ([25, ["@/g", "get", "@/g/1 1", "put"], "repeat"], "nest only 20 deep"),
        ([1, "@/", "put"], "the root itself"),
        ([1, "@/g/nowhere", "put"], "no row or column named 'nowhere'"),
        ([1, 1, "@/g/0 1", "grid"], "cannot hold a grid"),
        ([[[{"odd": 1}]], "@/g/1 1", "paste"], "unknown field 'odd'"),
    ],
)
def test_a_refused_edit_leaves_no_trace(sheet, words, complaint):
    opened = sheet([[_, _], [_, 1]])
    before = opened.document()
    with pytest.raises(sheet.Refused, match=complaint):
        opened.edit(2, "@/g/1 2", "put", *words)
    assert opened.document() == before
    assert not opened.ask("show")["can_undo"]


def test_an_edit_for_an_older_version_is_refused(sheet):
    opened = sheet([[_, _], [_, 1]])
    opened.enter("/g/1 1", "2")
    with pytest.raises(sheet.Refused, match="changed elsewhere"):
        opened.ask("edit", words=[3, "@/g/1 1", "put"], version=0)
    assert opened.values() == [[2]]


@pytest.mark.parametrize(
    "document, complaint",
    [
        ([], "not a sheet"),
        ({"flex_sheet": 99, "grid": []}, "format 99.*a newer one is needed"),
        ({"flex_sheet": 1}, 'no "grid"'),
        ({"flex_sheet": 1, "grid": [[_, _], 3]}, "each row a list"),
        ({"flex_sheet": 1, "grid": [[_, _], ["a", [1]]]}, "/a holds neither"),
    ],
)
def test_a_bad_document_is_refused(sheet, document, complaint):
    with pytest.raises(sheet.Refused, match=complaint):
        sheet(document=document)


def test_scenarios_go_out_and_results_come_in(sheet):
    arrivals = {"grid": [[_, "rate"], [_, 3], [_, _]], "attributes": {"table": "arrivals.csv"}}
    grid = [[_, "Doctors", "stay.mean", "cost"], ["few", "=1 + 1", _, "=doctors * stay_mean"], [_]]
    opened = sheet(grid, arrivals=arrivals)
    params = ["doctors", "days"]

    def state():
        views = [{"path": "/g", "rows": [1, 1], "columns": [1, 1], "params": params}]
        return opened.ask("show", views=views)["views"][0]["experiment"]

    experiment = opened.ask("experiment", path="/g", params=params)["experiment"]
    assert experiment["scenarios"] == 'scenario,doctors\n"few",2\n'
    assert experiment["tables"] == {"arrivals.csv": '"rate"\n3\n'}
    run = {"params": params, "digest": experiment["digest"], "measures": ["left", "stay.mean"]}
    run["results"] = {"few": {"left": [1, 1, 0], "stay.mean": [30, 0.5, 0]}}
    assert state() == "never"
    opened.edit(run, "@/g", "land")
    assert opened.values()[0] == [2, 30, 60] and opened.cells()[0][1]["interval"] == 0.5
    assert state() == "current"
    opened.enter("/arrivals/1 1", "4")
    assert state() == "stale"
    with pytest.raises(sheet.Refused, match="changed while they ran"):
        opened.edit(run, "@/g", "land")


def test_a_sheet_of_format_1_opens_whole(sheet):
    """Never change that file: users have stored sheets like it."""
    document = json.loads((Path(__file__).parent / "format_1.sheet").read_text())
    opened = sheet(document=document)
    assert opened.document() == document
    assert opened.values() == [[2, 6, 6, "=text"], [3, 100, 106, True]]
    assert opened.values("/more") == [[120], [_], [0], ["kg"]]
    opened.enter("/g/n first", "4")
    assert opened.values("/more")[2] == [4]


def test_a_sheet_outlives_its_machine(sheet):
    opened = sheet([[_, "a", "b"], [_, 1, "=a + 1"]])
    opened.enter("/g/a", "5")
    with pytest.raises(sheet.Refused, match="had to start again.*memory"):
        opened.edit('"x"', 40, ["dup", "#"], "repeat")
    assert opened.values() == [[5, 6]]
    opened.enter("/g/a", "7")
    assert opened.values() == [[7, 8]]


def test_results_can_land_in_a_grid_of_their_own(sheet):
    opened = sheet([[_, "doctors"], ["few", 2], [_, 3]], out=[[_]])
    opened.bind("/g", "results", "@/out")
    digest = opened.ask("experiment", path="/g", params=["doctors"])["experiment"]["digest"]
    results = {"few": {"left": [4, 1, 0], "stay.mean": [30, 1, 0]}, "row 2": {"left": [2, 1, 1]}}
    run = {"params": ["doctors"], "digest": digest, "measures": ["left", "stay.mean"]}
    for _again in range(2):
        opened.edit({**run, "results": results}, "@/g", "land")
        assert opened.ask("export", path="/out")["text"] == ",left,stay.mean\nfew,4,30\nrow 2,2,\n"


def test_the_persons_language_settles_a_doubtful_mark_or_it_is_refused(sheet):
    opened = sheet([[_]])
    words = [[["1,234"], ["2.500"]], "@/g/1 1", "paste_texts"]
    opened.ask("edit", words=words, decimal_mark=".")
    assert opened.values() == [[1234], [2.5]]
    with pytest.raises(sheet.Refused, match="'2.500' is ambiguous"):
        opened.ask("edit", words=[[["2.500"]], *words[1:]], decimal_mark=",")


def test_a_deleted_program_is_still_missed_after_reopening(sheet):
    rows = [[None, "=1 + 1"], [None, "=@/p"]]
    edited = sheet(g=rows, p=[[None, None], [None, 7]])
    assert edited.values() == [[7]]
    edited.edit("@/p", "@/p", "delete_rows")
    missed = [["!the cell that held this program has been deleted"]]
    assert edited.values() == missed
    assert sheet(document=edited.document()).values() == missed


def test_restoring_a_document_sets_off_no_event(sheet):
    button = {"value": 3, "attributes": {"event": "n <- n + 1"}}
    total = {"attributes": {"formula": "sum(g.n)", "event": "press <- 0"}}
    document = sheet(g=[[None, "press", "n", "total"], [None, button, 10, total]]).document()
    other = sheet(g=[[None]])
    other.edit(document, "restore")
    assert other.document() == document
    other.enter("/g/n 1", "20")
    assert other.values() == [[0, 21, 21]]


def test_a_copy_of_an_inherited_formula_gives_its_value_where_it_cannot_inherit(sheet):
    twice = {"value": "twice", "attributes": {"formula": "2 * n"}}
    edited = sheet(g=[[None, "n", twice], [None, 1, None], [None, 5, None]], h=[[None]])

    def copy(first, last, to):
        edited.edit(edited.ask("copy", first=first, last=last)["clip"], f"@{to}", "paste")

    copy("/g/2 1", "/g/2 1", "/g/2 2")
    assert edited.values() == [[1, 2], [5, 10]]
    copy("/g/2 1", "/g/2 2", "/h/1 1")
    assert edited.values("/h") == [[2], [10]]
    copy("/g/1 0", "/g/2 2", "/h/1 0")
    edited.enter("/h/1 1", "4")
    assert edited.values("/h") == [[4, 8], [5, 10]]
