"""The Sheets view in Chromium: typing, pasting, widgets, panels and waves."""

import json
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.harness import ROOT
from tests.harness.browser import LAPTOP, PHONE, faint_texts

_ = None
CLIPBOARD = ["clipboard-read", "clipboard-write"]


def formula(source, **more):
    return {"attributes": {"formula": source, **more}}


def typed_as(kind, value):
    return {"value": value, "attributes": {"type": kind}}


@pytest.fixture
def start(serve, tmp_path):
    """A function that serves plan.sheet, with these grids, from a store of the test's own."""

    def start_with(**grids):
        if grids:
            rows = [[name, g if isinstance(g, dict) else {"grid": g}] for name, g in grids.items()]
            document = {"flex_sheet": 1, "grid": [[_, _], *rows]}
            (tmp_path / "plan.sheet").write_text(json.dumps(document))
        server = serve("plan.sheet", "--store", "store")
        assert server.address.endswith("#sheets")
        server.address = server.address.removesuffix("#sheets")
        return server

    return start_with


def cell(page, at, grid="g"):
    return page.get_by_role("grid", name=grid, exact=True).locator(f'[data-at="{at}"]')


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def choose_action(page, menu, action):
    page.get_by_label(menu, exact=True).first.click()
    press(page, action)


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def test_typing_recomputing_undoing_and_reopening(start, visit):
    server = start(g=[[_, _], [_, _]])
    page = visit(server, "sheets")
    cell(page, "1 0").click()
    for index, run in enumerate(["price", "count", "total\n3", "4\n5", "6\n"]):
        if index:
            page.keyboard.press("Tab")
        page.keyboard.type(run)
    cell(page, "3 0").click()
    page.keyboard.type("=price * count\n")
    expect(cell(page, "3 2")).to_have_text("30")

    cell(page, "1 2").click()
    page.get_by_label("Formula", exact=True).fill("=1 / 0")
    page.keyboard.press("Enter")
    expect(cell(page, "3 2")).to_contain_text("division by zero")
    page.keyboard.press("Control+z")
    expect(cell(page, "3 2")).to_have_text("30")
    press(page, "Redo")
    expect(cell(page, "1 2")).to_contain_text("division by zero")

    cell(page, "1 2").click()
    page.keyboard.type("=100 + ")
    cell(page, "1 1").click()
    page.keyboard.press("Enter")
    expect(cell(page, "3 2")).to_have_text("618")
    page.keyboard.type("never mind")
    page.keyboard.press("Escape")
    expect(page.get_by_text("Saved", exact=True)).to_be_visible()
    server.close()

    page = visit(start(), "sheets")
    expect(cell(page, "3 2")).to_have_text("618")
    expect(cell(page, "1 3")).to_have_text("")
    cell(page, "1 1").click()
    page.keyboard.type("0\n")
    expect(cell(page, "3 2")).to_have_text("600")


def test_pasting_and_copying_keep_text_as_text(start, visit):
    page = visit(start(g=[[_, _], [_, _]]), "sheets", permissions=CLIPBOARD)
    cell(page, "1 1").click()
    paste(page, 'ward\tbeds\r\n=1+1\t1,234.5\r\n"<img src=x>\nb"\t12%\r\n5" nail\t\r\n')
    texts = {"1 0": "ward", "1 1": "=1+1", "2 1": "1,234.5", "1 2": "<img src=x> b", "2 2": "0.12"}
    for at, text in {**texts, "1 3": '5" nail'}.items():
        expect(cell(page, at)).to_have_text(text)

    cell(page, "3 1").click()
    page.keyboard.type("=beds * 2\n")
    cell(page, "1 1").click()
    cell(page, "3 1").click(modifiers=["Shift"])
    page.keyboard.press("Control+c")
    expect(page.get_by_text("Copied 3 × 1 cells.")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == "'=1+1\t1234.5\t2469\n"
    cell(page, "1 4").click()
    page.keyboard.press("Control+v")
    cell(page, "2 4").click()
    page.keyboard.type("7\n")
    expect(cell(page, "3 4")).to_have_text("14")

    cell(page, "3 1").click()
    page.keyboard.press("Shift+ArrowDown")
    page.keyboard.press("Control+d")
    expect(cell(page, "3 2")).to_have_text("0.24")
    with page.expect_download() as download:
        choose_action(page, "Grid actions", "Download as CSV")
    exported = download.value.path().read_text(encoding="utf-8-sig")
    assert exported.startswith("ward,beds,\n'=1+1,1234.5,2469\n")


@pytest.mark.parametrize("grid", ["g", "h"])
def test_the_formula_bar_is_left_for_another_cell(start, visit, grid):
    page = visit(start(g=[[_, _], [_, 1], [_, 2]], h=[[_, _], [_, 1], [_, 2]]), "sheets")
    bar = page.get_by_label("Formula", exact=True)
    cell(page, "1 1").click()
    bar.fill("50")
    cell(page, "1 2", grid).click()
    expect(cell(page, "1 1")).to_have_text("50")
    expect(cell(page, "1 2", grid)).to_have_text("2")
    expect(bar).to_have_value("2")


def test_typing_never_lands_in_a_cell_that_another_page_has_moved_there(start, visit):
    server = start(g=[[_, _], ["x", 1], ["y", 2]])
    page = visit(server, "sheets")
    cell(page, "1 2").click()
    page.keyboard.type("99")
    insertion = {"do": "edit", "words": [1, "@/g/1 1", "insert_rows"]}
    server.post("/api/sheets/ask", name="plan", request=insertion)
    expect(page.get_by_text("“99” was not entered")).to_be_visible()
    cell(page, "1 1").click()
    page.keyboard.type("7\n")
    for at, text in {"1 1": "7", "1 2": "1", "1 3": "2"}.items():
        expect(cell(page, at)).to_have_text(text)


def test_a_button_works_straight_after_typing_an_attribute(start, visit):
    page = visit(start(g=[[_, _], [_, 1]]), "sheets")
    cell(page, "1 1").click()
    page.get_by_label("digits").fill("2")
    page.get_by_role("button", name="Insert row").hover()
    page.mouse.down()
    expect(cell(page, "1 1")).to_have_text("1.00")
    page.mouse.up()
    expect(cell(page, "1 2")).to_have_text("1.00")


def test_shortcuts_work_with_caps_lock(start, visit):
    page = visit(start(g=[[_, _], [_, 5], [_, _]]), "sheets")
    cell(page, "1 1").click()
    page.keyboard.press("Shift+ArrowDown")
    page.keyboard.press("Control+D")
    expect(cell(page, "1 2")).to_have_text("5")


def test_pasting_what_is_not_text_leaves_the_cells_alone(start, visit):
    page = visit(start(g=[[_, _], [_, 5]]), "sheets", permissions=CLIPBOARD)
    cell(page, "1 1").click()
    paste(page, "")
    expect(page.get_by_text("The clipboard holds no text")).to_be_visible()
    expect(cell(page, "1 1")).to_have_text("5")


@pytest.mark.parametrize("interruption", ["reload", "another sheet"])
def test_results_land_though_the_sheet_was_left_meanwhile(start, visit, tmp_path, interruption):
    (tmp_path / "plan.flex").write_text('param n <- 1\ncount("made", 2 * n)\n')
    server = start(g=[[_, "n", "made"], ["few", 4, _]], notes=[[_, _], [_, _]])
    page = visit(server, "sheets")
    held = []
    page.route("**/api/experiment/summary*", lambda route: held.append(route), times=1)
    with page.expect_request("**/api/experiment/summary*"):
        press(page, "Run scenarios")
    if interruption == "reload":
        page.reload()
    else:
        choose_action(page, "File", "New sheet")
        page.keyboard.type("other\n")
        expect(cell(page, "1 1", "grid1")).to_be_visible()
        page.get_by_label("Sheet", exact=True).select_option("plan")
        cell(page, "1 1", "notes").click()
        page.keyboard.type("=6 * 7\n")
        expect(cell(page, "1 1", "notes")).to_have_text("42")
        held[0].continue_()
    expect(cell(page, "2 1")).to_have_text("8 ± 0")
    expect(page.get_by_text("Up to date")).to_be_visible()


def test_files_become_grids_and_sheets(start, visit, tmp_path):
    page = visit(start(g=[[_, _], [_, 1]]), "sheets")
    expect(cell(page, "1 1")).to_have_text("1")
    with page.expect_download() as download:
        choose_action(page, "File", "Download this sheet")
    download.value.save_as(tmp_path / "copy.sheet")
    (tmp_path / "wards.csv").write_bytes("Ward;Beds\r\nZürich;1,5\r\n".encode("cp1252"))
    chooser = page.locator("#sheets-view input[type=file]")
    chooser.set_input_files(tmp_path / "wards.csv")
    expect(cell(page, "0 1", "wards")).to_have_text("Zürich")
    expect(cell(page, "1 1", "wards")).to_have_text("1.5")

    choose_action(page, "File", "New sheet")
    page.keyboard.type("other\n")
    expect(cell(page, "1 1", "grid1")).to_be_visible()
    chooser.set_input_files(tmp_path / "copy.sheet")
    expect(cell(page, "1 1")).to_have_text("1")
    page.get_by_label("Sheet", exact=True).select_option("plan")
    expect(cell(page, "1 1", "wards")).to_have_text("1.5")


def test_types_pick_widgets_that_the_keyboard_can_work(start, visit):
    button = {"value": 0, "attributes": {"type": "button", "event": "n <- 1"}}
    heads = [_, "n", "size", "lit", "reset", "all"]
    row = [_, typed_as("1 to 9 by 1", 2), typed_as("choice s, m", "s"), False, button]
    page = visit(start(g=[heads, [*row, formula("n # size # lit")]]), "sheets")
    cell(page, "3 1").click()
    expect(page.get_by_role("region", name="Cell")).to_contain_text("/g/lit 1")
    page.get_by_label("type", exact=True).fill("truth")
    page.keyboard.press("Enter")
    cell(page, "3 1").get_by_role("checkbox").click()
    cell(page, "2 1").get_by_role("combobox").select_option("m")
    expect(cell(page, "5 1")).to_have_text("2mtrue")
    cell(page, "5 1").click()
    for key in ("Home", "Space", "ArrowRight"):
        page.keyboard.press(key)
    expect(cell(page, "5 1")).to_have_text("3mtrue")
    for key in ("ArrowRight", "ArrowRight", "Escape"):
        page.keyboard.press(key)
    expect(cell(page, "5 1")).to_have_text("5mtrue")
    for key in ("ArrowRight", "ArrowRight", "Space", "ArrowRight", "Space"):
        page.keyboard.press(key)
    expect(cell(page, "5 1")).to_have_text("1mfalse")

    box = cell(page, "1 1").get_by_role("slider").bounding_box()
    page.mouse.move(box["x"] + 6, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=6)
    page.mouse.up()
    expect(cell(page, "5 1")).to_have_text("9mfalse")
    press(page, "Undo")
    expect(cell(page, "5 1")).to_have_text("1mfalse")
    expect(cell(page, "1 1").get_by_role("slider")).to_have_value("1")


def test_a_wave_steps_both_ways_and_stops_at_a_break(start, visit):
    words = [[_] * 5, [_, 6, {"grid": [[_] * 3, [_, 7, "*"]]}, "evaluate", "break"], [_, 1, "+"]]
    page = visit(start(g=[[_, _], [_, formula({"cell": "/p"})]], p=words), "sheets")
    expect(cell(page, "1 1")).to_have_text("43")
    cell(page, "1 1").click()
    press(page, "Step its formula")
    stack = page.get_by_label("Stack A").get_by_role("listitem")
    upcoming = page.get_by_role("grid", name="Program").locator(".is-next")
    states = [([], "6"), (["6"], "▦ 2 × 1"), (["grid /p/2 1", "6"], "evaluate"), (["6"], "7")]
    states += [(["7", "6"], "*"), (["42"], "break")]
    for move, visited in (("Step", states[1:]), ("Back", states[-2::-1])):
        for items, word in visited:
            press(page, move)
            expect(stack).to_have_text(items)
            expect(upcoming).to_have_text(word)
    press(page, "Run")
    expect(page.get_by_text("At a break")).to_be_visible()
    cell(page, "1 2", "Program").click()
    page.keyboard.type("8\n")
    press(page, "Run")
    expect(stack).to_have_text(["50"])
    expect(cell(page, "1 1")).to_have_text("50")


def test_charts_canvases_and_nested_grids(start, visit):
    drawing = [[_, _], [_, formula('label(0, 0, "<b>")')]]
    page = visit(
        start(
            g=[[_, "x", "y"], ["<a>", 20, 30], ["b", 60, formula("x / 2")]],
            art={"grid": drawing, "attributes": {"panel": "canvas"}},
        ),
        "sheets",
    )
    expect(page.get_by_alt_text("A cell's picture")).not_to_have_js_property("naturalWidth", 0)
    panel = page.get_by_role("region", name="g", exact=True).get_by_label("Panel")
    expect(cell(page, "2 2")).to_have_text("30")
    panel.select_option("chart")
    expect(page.get_by_role("img", name="Chart of x, y")).to_contain_text("<a>")
    panel.select_option("canvas")
    figure = page.get_by_role("img", name="b at 60, 30")
    figure.drag_to(page.get_by_role("img", name="<a> at 20, 30"))
    page.get_by_role("img", name="b at 20, 10").press("ArrowRight")
    expect(page.get_by_role("img", name="b at 21, 10.5")).to_be_visible()

    panel.select_option("table")
    cell(page, "1 1").click()
    press(page, "Nest a grid")
    press(page, "▦ 3 × 3")
    inner = page.get_by_role("grid").locator('[data-at="3 3"]')
    inner.click()
    page.keyboard.type("=y + 1\n")
    expect(inner).to_have_text("31")
    press(page, "‹ All grids")
    expect(cell(page, "1 2")).to_have_text("21")


def test_a_large_grid_is_drawn_only_where_it_is_seen(start, visit):
    heads = [_, {"value": "n", **formula("row * 2")}, *[_] * 30]
    server = start(g=[heads, *[[_]] * 3000])
    page, other = visit(server, "sheets"), visit(server, "sheets", viewport=PHONE)
    cell(page, "1 1").click()
    page.keyboard.type("=while true do 1\n")
    expect(cell(other, "1 1")).to_contain_text("ran too long")
    page.keyboard.press("Control+ArrowDown")
    expect(cell(page, "1 3000")).to_have_text("6,000")
    page.keyboard.press("End")
    page.keyboard.type("far\n")
    expect(cell(page, "31 3000")).to_have_text("far")
    assert page.get_by_role("gridcell").count() < 600
    assert other.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_the_staffing_example_costs_what_a_run_gives(serve, visit, flexm, tmp_path):
    shutil.copytree(ROOT / "examples" / "staffing-sheet", tmp_path, dirs_exist_ok=True)
    example = tmp_path / "staffing.sheet"
    example.write_text(example.read_text().replace('"reps": 40', '"reps": 3'))
    server = serve("staffing.sheet", "--store", "store")
    server.address = server.address.removesuffix("#sheets")
    page = visit(server, "sheets")
    cell(page, "1 5", "departments").click()
    page.keyboard.type("18\n")
    press(page, "Run scenarios")
    expect(page.get_by_text("Up to date")).to_be_visible()

    table = tmp_path / "departments.csv"
    table.write_text(table.read_text().replace("doctor,20", "doctor,18"))
    command = [flexm, "run", "staffing.flex", "--reps=3", "--set=doctors=7", "--format=json"]
    summary = json.loads(subprocess.check_output(command, cwd=tmp_path))["summary"]
    inside = next(row["mean"] for row in summary if row["measure"] == "inside.mean")
    cost = 24 * (7 * 95 + 2 * 40 + 35 + inside * 80)
    expect(cell(page, "6 2", "scenarios")).to_have_text(f"{cost:,.0f}")
    expect(page.get_by_role("img", name="Chart of saving")).to_contain_text("one more nurse")

    cell(page, "1 4", "rates").get_by_role("slider").fill("0")
    expect(cell(page, "1 1", "decision")).to_have_text("today")
    expect(page.get_by_text("Up to date")).to_be_visible()
    cell(page, "1 1", "scenarios").get_by_role("slider").fill("8")
    expect(page.get_by_text("Out of date")).to_be_visible()


@pytest.mark.parametrize("scheme, viewport", [("light", LAPTOP), ("dark", PHONE)])
def test_every_text_has_contrast_and_the_inspector_is_in_reach(start, visit, scheme, viewport):
    row = ["r", formula({"cell": "/p"}), formula("1 / 0"), formula("none + 1")]
    server = start(g=[[_, "a", "b", "c"], row], p=[[_, _, _], [_, 6, "dup"]])
    page = visit(server, "sheets", color_scheme=scheme, viewport=viewport)
    cell(page, "1 1").click()
    if viewport == PHONE:
        press(page, "Cell")
    press(page, "Step its formula")
    press(page, "Step")
    expect(cell(page, "2 1", "Program")).to_have_class("is-next")
    assert not faint_texts(page)
    assert page.evaluate("document.documentElement.scrollWidth") == viewport["width"]
