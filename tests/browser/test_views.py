"""The Live, Step and Edit views, driven as a user would."""

import re

import pytest
from playwright.sync_api import expect

from tests.harness import ROOT
from tests.harness.browser import LAPTOP, PHONE, faint_texts

HOSPITAL = ROOT / "examples" / "hospital" / "hospital.flex"

DESK = """param gap <- 2 in 1 to 10 by 1
param clerks <- 1 in 1 to 5 by 1
desk <- resource("desk", clerks)
to client(errand) [
  new arrived <- now
  use desk for 5
  Show <- "served " # errand
]
made <- 0
every gap do [ made <- made + 1; act client(made) ]
when desk.waiting > 2 do count("crowded")
simulate(100)
"""


def region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def clock(page):
    return page.get_by_role("timer")


def status(page):
    return region(page, "Controls").get_by_role("status")


def test_live_plays_a_model_and_draws_it(serve, visit):
    page = visit(serve(source=DESK))
    expect(status(page)).to_have_text("paused")
    page.get_by_role("slider", name="Timeline").fill("205")
    expect(clock(page)).to_have_text("20.00")
    expect(region(page, "Lines").locator("tbody tr")).to_contain_text(["desk1/16"])
    expect(region(page, "Alarms")).to_contain_text(
        "desk.waiting > 2truefired 2 times, last at 12.00"
    )
    expect(region(page, "Shown").locator("pre")).to_have_text([f"served {n}" for n in (1, 2, 3)])
    expect(region(page, "Over time").locator("path")).to_have_attribute("d", re.compile("^M.*L"))

    speed = page.get_by_role("slider", name="Speed")
    speed.press("Home")
    button(page, "Play").click()
    expect(clock(page)).not_to_have_text("20.00")
    button(page, "Pause").click()
    expect(status(page)).to_have_text("paused")
    speed.press("End")
    expect(region(page, "Controls")).to_contain_text("flat out")
    button(page, "Play").click()
    expect(status(page)).to_have_text("finished")
    expect(region(page, "Measures")).to_contain_text("crowded2")
    button(page, "Restart").click()
    expect(clock(page)).to_have_text("0.00")


def test_each_param_gets_the_widget_that_it_implies(serve, visit):
    source = """param beds <- 4 in 2 to 10 by 2
        param urgent <- false
        param rule <- "fifo" in ["fifo", "sorted"]
        param ward <- "east"
        param cost <- 2.5
        param mix <- [1, 2]
        Show <- [beds, urgent, rule, ward, cost, mix]"""
    page = visit(serve(source=source))
    shown = region(page, "Shown")
    page.get_by_role("slider", name="beds").press("ArrowRight")
    expect(shown).to_contain_text("[6, false")
    page.get_by_role("checkbox", name="urgent").click()
    page.get_by_role("combobox", name="rule").select_option("sorted")
    for name, value in (("ward", "west"), ("cost", "1e3"), ("mix", "[3]"), ("beds", "7")):
        page.get_by_role("textbox", name=name).fill(value)
        page.keyboard.press("Enter")
    expect(shown).to_contain_text('[6, true, "sorted", "west", 1000, [3]]')
    expect(region(page, "Parameters")).to_contain_text("must be in 2 to 10 by 2")
    expect(page.get_by_role("textbox", name="beds")).to_have_value("6")


def test_a_picture_is_shown_and_its_pointer_is_fed(serve, visit):
    source = """Show <- box(0, 0, 16384, 16384, fill: "red")
        when Pointer.down do Show <- [round(Pointer.x / 4096), round(Pointer.y / 4096)]
        simulate(10)"""
    page = visit(serve(source=source))
    picture = region(page, "Picture").get_by_role("img")
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    box = picture.bounding_box()
    picture.click(position={"x": box["width"] / 4, "y": box["height"] / 4})
    expect(region(page, "Shown").locator("pre")).to_have_text(["[1, 3]"])
    for key in ["ArrowRight"] * 12 + ["Enter"]:
        page.keyboard.press(key)
    expect(region(page, "Shown").locator("pre")).to_have_text(["[1, 3]", "[2, 3]"])


def test_a_models_text_is_never_markup(serve, visit):
    text = "<img src=x onerror=alert(1)></pre><b id=planted>"
    source = f"""param p <- "{text}" in ["{text}"]
        r <- resource(p, 0)
        track(p # 2, 1); count(p # 3); Show <- p; Show <- label(0, 0, p)
        when p = "{text}" do hold 0
        act [ new v <- p; use r for 1 ]
        hold 1; fail(p)"""
    server = serve(source=source)
    server.live("seek", time=5)
    page = visit(server)
    for name in ("Lines", "Levels", "Alarms", "Measures", "Shown", "Parameters", "Over time"):
        expect(region(page, name)).to_contain_text(text)
    page.get_by_role("link", name="Step", exact=True).click()
    for name in ("Source", "Who waits for what", "Top-level names"):
        expect(region(page, name)).to_contain_text(text)
    page.get_by_role("link", name="Edit", exact=True).click()
    expect(page.locator(".problems")).to_contain_text(text)
    expect(page.locator("#planted, img[onerror]")).to_have_count(0)


def test_a_model_that_never_waits_leaves_the_page_responsive(serve, visit):
    page = visit(serve(source="n <- 0\nwhile true do n <- n + 1"), "step")
    expect(region(page, "Controls")).to_contain_text("event 20paused")
    button(page, "Play").click()
    expect(page.locator(".position")).not_to_have_text("event 20")
    button(page, "Pause").click()
    expect(status(page)).to_have_text("paused")
    expect(region(page, "Process")).to_contain_text("mainactive")


def test_hundreds_of_resources_fit_a_phone_and_hide_no_measure(serve, visit):
    source = """name <- "the long stay ward for the elderly on the top floor of the north wing "
for i in 1 to 600 do resource(name # i, 2)
count("admitted", 3)
simulate(10)
"""
    page = visit(serve(source=source), viewport=PHONE)
    expect(region(page, "Lines")).to_contain_text("the first 200 of 600")
    expect(region(page, "Measures").get_by_role("rowheader").last).to_have_text("admitted")
    assert region(page, "Measures").get_by_role("rowheader").count() < 9
    page.get_by_role("button", name="Step forward").click()
    expect(region(page, "Over time")).to_contain_text("north wing 24")
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_demand_asks_on_the_page(serve, visit):
    page = visit(serve(source='Show <- "Hello, " # Demand'))
    page.get_by_label("A line for Demand").fill("Bo")
    page.keyboard.press("Enter")
    expect(region(page, "Shown")).to_contain_text("Hello, Bo")


def test_step_goes_both_ways_and_shows_the_machine(serve, visit):
    server = serve(source=DESK)
    server.live("seek", time=6)
    page = visit(server, "step")
    events = region(page, "Event list").locator("tbody tr")
    before = ["7.00client 16", "8.00every, line 1010", "100.00simulate returns"]
    expect(events).to_have_text(before)
    expect(region(page, "Who waits for what")).to_contain_text("deskclient 1client 2client 3")
    expect(region(page, "Source").locator("[aria-current]")).to_contain_text("use desk for 5")
    button(page, "Step forward").click()
    expect(region(page, "Shown")).to_contain_text("served 1")
    page.keyboard.press("ArrowLeft")
    expect(events).to_have_text(before)
    expect(region(page, "Shown")).not_to_contain_text("served")
    button(region(page, "Processes"), "client 3").click()
    expect(region(page, "Process")).to_contain_text("suspendedwaits for desk")
    expect(region(page, "Process").locator("tr")).to_have_text(["errand3", "arrived6"])


def test_step_pauses_on_a_line_or_a_condition_and_takes_flex(serve, visit):
    server = serve(source=DESK)
    server.post("/api/live/speed", speed=None)
    page = visit(server, "step")
    button(page, "Pause on line 1").focus()
    for key in ["ArrowDown"] * 6 + ["Enter"]:
        page.keyboard.press(key)
    expect(button(page, "Pause on line 7")).to_have_attribute("aria-pressed", "true")
    button(page, "Play").click()
    expect(page.get_by_text("at line 7 of model.flex")).to_be_visible()
    expect(clock(page)).to_have_text("7.00")
    button(page, "Pause on line 7").click()

    page.get_by_label("Pause when").fill("desk.waiting >= 10")
    page.keyboard.press("Enter")
    expect(button(page, "Clear")).to_be_visible()
    button(page, "Play").click()
    expect(page.get_by_text("desk.waiting >= 10 turned true")).to_be_visible()

    for text, answer in (
        ("desk.waiting", "10"),
        ("desk.capacity <- 4", "recorded"),
        ("desk.waiting", "7"),
        ("dsk", "'desk'"),
    ):
        page.get_by_label("FLEX to run").fill(text)
        page.keyboard.press("Enter")
        expect(page.get_by_role("log").locator("pre").last).to_contain_text(answer)


def test_edit_shows_errors_at_their_lines_and_saves(serve, visit, tmp_path):
    model = tmp_path / "model.flex"
    page = visit(serve(source="total <- 1\nShow <- totl\n"))
    expect(page.get_by_role("alert").filter(has_text="does not compile")).to_be_visible()
    page.get_by_role("link", name="Edit it").click()
    expect(page.locator(".line.error")).to_have_text("Show <- totl")
    page.get_by_role("button", name="model.flex:2:9").click()
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "a"):
        page.keyboard.press(key)
    expect(page.get_by_text("The model compiles.")).to_be_visible()
    expect(page.locator(".line.error")).to_have_count(0)

    button(page, "Try it").click()
    expect(region(page, "Shown").locator("pre")).to_have_text("1")
    expect(page.get_by_text("changes that have not been saved")).to_be_visible()
    assert "totl" in model.read_text()
    page.get_by_role("link", name="Edit", exact=True).click()
    saved = region(page, "Editor").get_by_role("status")
    expect(saved).to_have_text("not saved")
    page.keyboard.press("Control+s")
    expect(saved).to_have_text("saved")
    assert model.read_text() == "total <- 1\nShow <- total\n"


def test_edit_asks_before_it_overwrites_an_outside_change(serve, visit, tmp_path):
    model = tmp_path / "model.flex"
    page = visit(serve(source="Show <- 1\n"), "edit")
    source = page.get_by_role("textbox", name="Source")
    expect(source).to_have_value("Show <- 1\n")
    for theirs, choice, kept in (("2", "Load that version", "2"), ("3", "Overwrite it", "9")):
        source.fill("Show <- 9\n")
        model.write_text(f"Show <- {theirs}\n")
        button(page, "Save").click()
        expect(page.get_by_text("changed by something else")).to_be_visible()
        assert model.read_text() == f"Show <- {theirs}\n"
        button(page, choice).click()
        expect(region(page, "Editor").get_by_role("status")).to_have_text("saved")
        assert source.input_value() == model.read_text() == f"Show <- {kept}\n"


def test_edit_gives_an_untitled_model_its_name(serve, visit, tmp_path):
    page = visit(serve(), "edit")
    expect(page.get_by_role("textbox", name="Source")).to_have_value(re.compile("clinic"))
    page.get_by_label("File name").fill("clinic.flex")
    button(page, "Save").click()
    expect(page).to_have_title("clinic.flex · FLEX")
    expect(page.get_by_role("combobox", name="File")).to_have_value("clinic.flex")
    assert "param doctors" in (tmp_path / "clinic.flex").read_text()


@pytest.mark.parametrize(("viewport", "scheme"), [(LAPTOP, "light"), (PHONE, "dark")])
def test_the_views_fit_their_screen_and_can_be_read(serve, visit, viewport, scheme):
    server = serve(HOSPITAL)
    server.live("seek", time=9000)
    page = visit(server, viewport=viewport, color_scheme=scheme)
    for view, sign in (("Live", ".legend button"), ("Step", ".crowd"), ("Edit", ".problems p")):
        page.get_by_role("link", name=view, exact=True).click()
        expect(page.locator(sign).first).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        assert faint_texts(page) == []
        for role in ("button", "slider", "textbox", "checkbox", "combobox"):
            named = page.get_by_role(role, name=re.compile(r"\w"))
            assert named.count() == page.get_by_role(role).count()
