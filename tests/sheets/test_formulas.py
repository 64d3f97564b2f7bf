"""Names, paths, inheritance, and formulas that go wrong."""

import random

import pytest

_ = None
CYCLE = "!formulas here depend on each other in a cycle"

WORDS = [
    [_, "alpha", "beta", "gamma"],
    ["english", "one", "two", "three"],
    ["spanish", "uno", "dos", "tres"],
    ["french", "un", "deux", "trois"],
]
STAFF = [["role", "Count", "Hourly wage"], ["doctor", 2, 90], ["nurse", 5, 40], ["porter", _, 20]]
RATES = [[_, _], ["tax", 0.25], ["inner", [[_, _], ["deep", 7]]]]


def column_of(formula):
    return {"value": "x", "attributes": {"formula": formula}}


def test_paths_from_a_cell(sheet):
    # Thyrd's own figure, from the cell "beta english".
    leads = {
        "-1": "one",
        "+1 +2": "trois",
        "+0 +*": "deux",
        "-* +1": "uno",
        "+0 --": "beta",
        "-- +0": "english",
        "1 ++": None,
        "-2": None,
        "../alpha spanish": "uno",
        "gamma": "three",
        "french": "deux",
        "/g/2 2": "dos",
        "/g/3": "three",
        "/g/gamma": "three",
        ".../rates/inner/deep": 7,
        "../../rates/tax": 0.25,
        "rates/tax": 0.25,
    }
    opened = sheet(WORDS, rates=RATES)
    for path, expected in leads.items():
        opened.enter("/g/beta english", f'=at("{path}")')
        assert opened.values()[0][1] == expected, path


def test_what_names_and_functions_give(sheet):
    gives = {
        "staff.doctor.hourly_wage": 90,
        'staff["Nurse"]["hourly wage"]': 40,
        "staff[2].count": 5,
        "staff.count": "[2, 5, none]",
        "staff.role[3]": "porter",
        "sum(staff.count)": 7,
        "SUM(staff.count, 1, staff.doctor)": 100,
        "mean(staff.count)": 3.5,
        "count(staff.count)": 2,
        "max(3, 9, 4)": 9,
        "length(staff)": 3,
        "names(staff)[2]": "nurse",
        "rates.tax * rates.inner.deep": 1.75,
        "sum(map(rows(staff), ':r. r.hourly_wage'))": 150,
        'sum(cells("/staff/1 1", "/staff/2 2"))': 137,
        "new staff <- length(staff); staff * 2": 6,
        "to f(n) if n < 2 then 1 else n * f(n - 1); f(5)": 120,
        "new t <- 0; for x in 1 to 4 do t <- t + x; t": 10,
        'name # " " # row': "first 1",
        "try 1 / 0 on error e length(e) > 0": True,
        "round(pi, digits: 2)": 3.14,
    }
    opened = sheet([[_, "x"], ["first", _]], staff=STAFF, rates=RATES)
    for formula, expected in gives.items():
        opened.enter("/g/1 1", "=" + formula)
        assert opened.values() == [[expected]], formula


def test_mistakes_are_named_in_their_cell(sheet):
    says = {
        "staf.count": "named 'staf'; did you mean 'staff'?",
        "staff.docter": "did you mean 'doctor'?",
        "summ(1)": "no function 'summ'; did you mean 'sum'?",
        "1 +": "(at character",
        "1 / 0": "division by zero",
        "staff.doctor": "a whole row",
        "staff[9]": "there is no row 9",
        'at("a b c")': "is not a path",
        'at("/staff/1 1/2")': "holds no grid",
        "staff.doctor.count <- 3": "a formula cannot assign",
        "hold 1": "no clock",
        "erase ?.? is ?": "no clock, processes, facts",
        'eval("root")': "no function 'eval'",
        "journal": "named 'journal'",
        "dice(1, 6)": "a formula may not",
        "x + 1": "cycle",
        "while true do 1": "ran too long",
        "while true do try [while true do 1] on error e 0": "ran too long",
        "to f() f() + 1; f()": "nested more than",
        "vector(1e12, 0)": "more memory",
    }
    opened = sheet([[_, "x", "y"], [_, _, "=x * 2"]], staff=STAFF)
    for formula, expected in says.items():
        opened.enter("/g/1 1", "=" + formula)
        x, y = opened.values()[0]
        assert x.startswith("!") and expected in x, formula
        assert y.startswith("!"), formula
        opened.enter("/g/1 1", "4")
        assert opened.values() == [[4, 8]], formula


def test_an_error_says_where_it_arose(sheet):
    opened = sheet([[_, "a", "b", "c"], ["r", 0, "=1 / a", "=b + 1"]])
    assert opened.values() == [[0, "!division by zero", "!in /g/b r: division by zero"]]
    opened.enter("/g/1 1", "text")
    assert "text" in opened.values()[0][2]


def test_a_cycle_comes_and_goes_with_a_value(sheet):
    opened = sheet([[_, "on_", "a", "b"], [_, False, "=if on_ then b else 1", "=a + 1"]])
    for _turn in range(3):
        opened.enter("/g/1 1", "true")
        assert opened.values() == [[True, CYCLE, CYCLE]]
        opened.enter("/g/1 1", "false")
        assert opened.values() == [[False, 1, 2]]


def test_a_cycle_that_catches_its_error_still_ends(sheet):
    opened = sheet([[_, "a", "b"], [_, "=try b + 1 on error e 0", "=try a + 1 on error e 0"]])
    assert CYCLE in opened.values()[0]


def test_a_column_hands_down_its_formula(sheet):
    opened = sheet([[_, "n", column_of('n + at("+0 -1", 0)')], [_, 1], [_, 2], [_, 3]])
    assert opened.values() == [[1, 1], [2, 3], [3, 6]]
    opened.edit(1, "@/g/1 2", "insert_rows", 10, "@/g/1 2", "put", 4, "@/g/1 ++", "put")
    assert [row[1] for row in opened.values()] == [1, 11, 13, 16, 20]
    opened.enter("/g/2 3", "100")
    assert [row[1] for row in opened.values()] == [1, 11, 100, 103, 107]
    assert [row[1]["source"] for row in opened.cells()[1:3]] == ["inherited", "overridden"]
    opened.enter("/g/2 3", "")
    assert opened.values()[4] == [4, 20]


def test_renaming_changes_what_a_name_means(sheet):
    opened = sheet([[_, "a", "b", "c"], [_, 1, 2, "=a"]])
    opened.enter("/g/1 0", "z")
    assert "named 'a'" in opened.values()[0][2]
    opened.enter("/g/2 0", "A")
    assert opened.values()[0][2] == 2
    opened.enter("/g/1 0", "a")
    assert opened.values()[0][2] == "!more than one column is named 'a'"


def test_attributes_follow_their_routes(sheet):
    attributes = [[_, "route", "default"], ["unit", "-1, +0 --", "none given"]]
    opened = sheet([[_, "a", "b"], [_, 1, '=attribute("unit")']], attributes=attributes)
    for path, unit in ((None, "none given"), ("2 0", "kg"), ("1 1", "m"), ("2 1", "s")):
        if path:
            opened.bind(f"/g/{path}", "unit", f'"{unit}"')
        assert opened.values()[0][1] == unit
    opened.bind("/g/0 0", "digits", 1)
    opened.bind("/g/2 0", "digits", "@/g/1 1")
    opened.enter("/g/1 1", "3")
    assert [cell["digits"] for cell in opened.cells()[0]] == [1, 3]


@pytest.mark.parametrize("path, end", [("+0 -1", 10_000), ("+0 +1", 1)])
def test_a_long_chain_runs_either_way_and_may_be_closed(sheet, path, end):
    opened = sheet([[_, column_of(f'at("{path}", 0) + 1')], *[[_]] * 10_000])
    assert opened.values(rows=(end, end)) == [[10_000]]
    opened.enter(f"/g/1 {10_001 - end}", f'=at("1 {end}")')
    assert opened.values(rows=(5000, 5000)) == [[CYCLE]]
    opened.ask("undo")
    assert opened.values(rows=(end, end)) == [[10_000]]


def test_a_column_of_endless_formulas_is_cut_short_and_recovers(sheet):
    opened = sheet([[_, "n", column_of("n"), "y"], *[[_, 1, _, "=x + 1"]] * 300])
    opened.enter("/g/2 0", "=while n > 0 do 1")
    assert all(str(row[1]).startswith("!") for row in opened.values())
    assert "took too long" in opened.values()[-1][1]
    opened.ask("undo")
    assert opened.values() == [[1, 1, 2]] * 300


def test_random_edits_agree_with_a_fresh_opening_and_undo_exactly(sheet):
    chance = random.Random(1)

    def place():
        return f"{chance.randint(1, 4)} {chance.randint(0, 5)}"

    def typed():
        a, b, c = (f'at("{chance.randint(1, 4)} {chance.randint(1, 5)}", 0)' for _ in range(3))
        name = chance.choice("abcd")
        formulas = [f"{a} + {b}", f"if {a} > 2 then {b} else {c}", f"{name} + 1", f"10 / {a}"]
        formulas += [f"sum(g.{name})", 'at("-1", 1) + at("+0 -1", 1)']
        return chance.choice(["", name, *"01345", *("=" + formula for formula in formulas)])

    def edit():
        first, last = f"@/g/{place()}", f"@/g/{place()}"
        return chance.choice(
            [[f'"{typed()}"', first, "enter"]] * 12
            + [[1, first, "insert_rows"], [first, first, "delete_rows"]]
            + [[1, first, "insert_columns"], [first, first, "delete_columns"]]
            + [[first, first, "copy", last, "paste"]]
        )

    def outcomes(opened):
        assert "too long" not in str(opened.values())
        return [["!" if str(v).startswith("!") else v for v in row] for row in opened.values()]

    opened = sheet([[_, *"abcd"], *[[_, 1, 2, 3, 4]] * 5])
    states = {0: (opened.document(), outcomes(opened))}
    for turn in range(150):
        version = opened.edit(*edit())["version"]
        states[version] = (opened.document(), outcomes(opened))
        if turn % 10 == 0:
            assert outcomes(sheet(document=states[version][0])) == states[version][1], turn
    for action, expected in (
        ("undo", [*states.values()][-2::-1]),
        ("redo", [*states.values()][1:]),
    ):
        for state in expected:
            opened.ask(action)
            assert (opened.document(), outcomes(opened)) == state


def test_a_huge_value_is_shown_in_brief(sheet):
    tangle = "=new v <- []; for i in 1 to 80 do v <- [v, v]; v"
    long = '=new t <- "x"; for i in 1 to 22 do t <- t # t; t'
    opened = sheet([[_, _, _], [_, tangle, long]])
    assert opened.values() == [["[[…, …], […, …]]", "x" * 300 + "…"]]


def test_an_endless_loop_of_costly_steps_is_stopped(sheet):
    loop = '=new t <- glue(1 to 200000, ","); new u <- t # "x"; while t < u do 1'
    assert "ran too long" in sheet([[_, _], [_, loop]]).values()[0][0]
