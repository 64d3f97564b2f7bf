"""Waves, events, and edits as words."""

import re

import pytest

from tests.harness import ROOT

_ = None


def program(*rows):
    return [[_] * (1 + max(map(len, rows))), *([_, *row] for row in rows)]


def with_event(event, value=0):
    return {"value": value, "attributes": {"event": event}}


def move(opened, how):
    return opened.ask("wave", move=how)["wave"]


def test_what_programs_give(sheet):
    gives = {
        "6 7 *": 42,
        "6 [7 *] evaluate": 42,
        "5 2 9 rot swap - over + *": -4,
        '"a b" "c" #': "a bc",
        '3 4 < ["less"] ["more"] ifte': "less",
        "1 10 [2 *] repeat": 1024,
        "1 [dup 100 <] [3 *] while": 243,
        "@input [+] fold 0 @input [pop 1 +] step /": 5,
        "@input [dup *] map": "[4, 16, 81]",
        "5 [1] [*] primrec": 120,
        "5 [0 =] [pop 1] [dup 1 -] [*] linrec": 120,
        "10 1 [2 *] dip -": 19,
        "1 >B 2 B dup + >A A +": 4,
        '@"/input/1 1" @"/input/2 1" cells size': 2,
        '"/input/3" at 1 +': 10,
        "1 end 2": 1,
        "1 break 1 +": 2,
        "1 pop": None,
    }
    opened = sheet([[_, _], [_, "=@/p"]], p=program(["[1]", "evaluate"]), input=program([2, 4, 9]))
    for words, expected in gives.items():
        opened.enter("/p/1 1", f"[{words}]")
        assert opened.values() == [[expected]], words


def test_a_program_is_laid_out_freely_and_follows_its_inputs(sheet):
    quoted = program([7, "*"])
    opened = sheet(
        [[_, "n", _], [_, 6, "=@/p"]], p=program([_, "@n", _], [quoted], [_, "evaluate"])
    )
    assert opened.values() == [[6, 42]]
    opened.enter("/g/n", "2")
    opened.enter("/p/1 2/2 1", "+")
    assert opened.values() == [[2, 9]]


def test_a_program_may_change_its_route(sheet):
    opened = sheet([[_, _], [_, "=@/p"]], p=program(['"+0 +1"', "route", 0], [_, 5], [1, "negate"]))
    assert opened.values() == [[-5]]


def test_mistakes_name_their_word(sheet):
    says = {
        "dupp": "'dupp' at /p/2 1: there is no such word; a text needs double quotes, and a path "
        "an @; did you mean 'dup'?",
        "+": "'+' at /p/2 1: stack A is empty",
        "[1 [2]": "do not pair up",
        "evaluate": "it needs a quotation, not the number 1",
    }
    opened = sheet([[_, _], [_, "=@/p"]], p=program([1, _]))
    for word, expected in says.items():
        opened.enter("/p/2 1", word)
        assert expected in opened.values()[0][0]
    for words, expected in (("[true] [] while", "ran too long"), ("1 anchor put", "cannot edit")):
        opened.edit(f'"[{words}]"', "@/p/1 1", "put", '"evaluate"', "@/p/2 1", "put")
        assert expected in opened.values()[0][0]


def test_every_step_goes_back_exactly(sheet):
    words = [3, "[1]", "[*]", "primrec", "@/g/1 1", "put", 1, "@/g/1 1", "insert_rows"]
    opened = sheet([[_, _, _], [_, 0, '=at("-1") + 1']], p=program(words))
    states = [(opened.ask("inspect", path="/p")["wave"], opened.values())]
    while not states[-1][0]["is_over"]:
        states.append((move(opened, "step"), opened.values()))
    assert states[-1][1] == [[_, _], [6, 7]] and len(states) > 20
    for state in states[-2::-1]:
        assert (move(opened, "back"), opened.values()) == state


def test_a_program_can_be_written_from_its_break_onwards(sheet):
    opened = sheet([[_, _], [_, "=@/p"]], p=program([6, "break"]))
    opened.ask("inspect", path="/g/1 1", purpose="formula")
    wave = move(opened, "run")
    assert wave["is_at_break"] and wave["stacks"]["A"] == ["6"]
    opened.enter("/p/1 2", "*")
    assert "stack A is empty" in move(opened, "step")["error"]
    opened.edit('"dup"', "@/p/1 2", "put", '"*"', "@/p/2 2", "put")
    wave = move(opened, "run")
    assert wave["is_over"] and wave["stacks"]["A"] == ["36"]
    assert move(opened, "rewind")["steps"] == 2
    assert move(opened, "rewind")["steps"] == 0


def test_an_event_can_edit_its_own_code(sheet):
    counter = program([1, 1, "+", "@/p/1 1", "put"])
    opened = sheet([[_, _], [_, with_event({"cell": "/p"})]], p=counter)
    for turn in (1, 2, 3):
        opened.enter("/g/1 1", turn)
    assert opened.values("/p")[0][0] == 4
    opened.ask("undo")
    assert (opened.values(), opened.values("/p")[0][0]) == ([[2]], 3)
    opened.ask("redo")
    assert (opened.values(), opened.values("/p")[0][0]) == ([[3]], 4)


def test_an_event_runs_only_when_its_own_cell_changes(sheet):
    watched = {"attributes": {"formula": "a > 5", "event": "runs <- runs + 1; seen <- twice"}}
    opened = sheet([[_, "a", "big", "runs", "twice", "seen"], [_, 1, watched, 0, "=2 * runs", _]])
    for a, runs in ((2, 0), (6, 1), (7, 1), (0, 2)):
        opened.enter("/g/a", a)
        assert opened.values()[0][2] == runs
    assert opened.values()[0][4] == 4
    assert sheet(document=opened.document()).values() == opened.values()


def test_a_new_row_has_its_columns_event(sheet):
    opened = sheet([[_, with_event("b <- value * 2", "a"), "b"]])
    opened.enter("/g/1 ++", "4")
    assert opened.values() == [[4, 8]]


@pytest.mark.parametrize(
    "event, complaint",
    [
        ("b <- 5; b <- 1 / 0", "division by zero"),
        ("b <- 5; while true do b", "ran too long"),
        ("while true do b <- b + 1", "may assign only"),
        ("b <- [1, 2]", "not a vector"),
        ({"cell": "/p"}, "its loop may never end"),
    ],
)
def test_an_event_that_fails_changes_nothing(sheet, event, complaint):
    endless = program([5, "@b", "put", "[true]", "[]", "while"])
    opened = sheet([[_, "a", "b"], [_, with_event(event), 0]], p=endless)
    opened.enter("/g/a", "1")
    assert opened.values() == [[1, 0]]
    assert complaint in opened.cells()[0][0]["event_error"]


def test_events_that_feed_each_other_are_stopped(sheet):
    opened = sheet([[_, "a", "b"], [_, with_event("b <- a + 1"), with_event("a <- b + 1")]])
    opened.enter("/g/a", "1")
    assert "without end" in opened.cells()[0][0]["event_error"]
    opened.ask("undo")
    assert opened.values() == [[0, 0]]


def test_an_event_stops_at_a_break(sheet):
    opened = sheet(
        [[_, "a", "b"], [_, with_event({"cell": "/p"})]], p=program([5, "break", "@b", "put"])
    )
    assert opened.enter("/g/a", "1")["wave"]["is_at_break"]
    assert opened.values() == [[1, _]]
    move(opened, "run")
    assert opened.values() == [[1, 5]]


def test_the_manual_lists_every_word(sheet):
    page = (ROOT / "docs" / "sheets.md").read_text()
    table = page[page.index("| kind | words |") :].split("\n\n")[0]
    listed = " ".join(re.findall("`(.+?)`", table)).split()
    assert sorted(listed) == sorted(entry["word"] for entry in sheet([[_]]).ask("words")["words"])


def test_an_endless_wave_of_costly_words_is_stopped(sheet):
    endless = program([5, "@/big/1 1", "put", "[true]", "[@/big size pop]", "while"])
    opened = sheet([[_, _], [_, with_event({"cell": "/p"})]], p=endless, big=program(*[[1]] * 2000))
    opened.enter("/g/1 1", "1")
    assert "taken too long" in opened.cells()[0][0]["event_error"]
    assert opened.values("/big", rows=(1, 1)) == [[1]]
