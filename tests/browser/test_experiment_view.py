"""The Experiment view, in Chromium."""

import re
import subprocess

from playwright.sync_api import expect

from tests.browser.test_experiment_routes import CLINIC
from tests.harness.browser import PHONE
from tests.harness.cluster import wait_until

MARKUP = "<img src=x onerror=alert(1)>"


def run_button(page):
    return page.get_by_role("button", name="Run", exact=True)


def expect_state(page, word):
    expect(page.locator("#experiment-view").get_by_role("status")).to_have_text(word)


def open_view(visit, server, **options):
    page = visit(server, "experiment", **options)
    expect(page.get_by_label("Seed", exact=True)).to_have_value(re.compile(r"\d"))
    return page


def test_scenarios_are_compared_and_downloaded_by_keyboard(flexm, serve, visit, tmp_path):
    page = open_view(visit, serve("--set=days=2", "--seed=4", source=CLINIC))
    page.get_by_label("doctors").focus()
    page.keyboard.type("2, 3")
    for key in ("Tab", "Tab", "Tab", "Space", "Tab"):  # Past days and none, tick quick.
        page.keyboard.press(key)
    page.keyboard.type("12\n")
    expect_state(page, "Done")

    flags = "--reps 12 --seed 4 --set days=2 --sweep doctors=2,3 --sweep layer=none,quick"
    command = [flexm, "run", "model.flex", *flags.split(), "--out", "results"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    for name in ("summary.csv", "report.html"):
        with page.expect_download() as download:
            page.get_by_role("link", name=f"Download {name}").press("Enter")
        assert download.value.path().read_bytes() == (tmp_path / "results" / name).read_bytes()

    differences = page.locator(".paired tbody tr")
    expect(differences).to_have_count(4)
    expect(differences.first).to_contain_text("baseline")
    expect(differences.last).to_have_text(re.compile(r"doctors=3 layer=quick-[\d.]+ ± [\d.]+"))
    expect(page.locator(".funnel .band")).to_have_count(4)
    page.get_by_role("button", name="doctor.wait.mean").press("Enter")
    expect(page.get_by_role("combobox", name="Measure")).to_have_value("doctor.wait.mean")
    with page.expect_popup() as report:
        page.get_by_role("link", name="Open the report").click()
    expect(report.value.locator("body")).to_contain_text("doctors=3 layer=quick")


def test_what_was_ticked_outlasts_a_change_to_the_model(serve, visit, tmp_path):
    source = CLINIC + 'param ward <- "a"\n'
    page = open_view(visit, serve("--set=days=1", source=source))
    page.get_by_role("textbox", name="ward").fill("a,b")
    page.get_by_label("Compare ward").check()
    page.get_by_label("quick").check()
    page.get_by_label("Replications").fill("2")
    (tmp_path / "model.flex").write_text(source + "param another <- 1\n")
    run_button(page).click()
    expect_state(page, "Done")
    expect(page.locator(".tally")).to_contain_text("4 scenarios")


def test_intervals_narrow_until_the_run_is_cancelled(serve, visit):
    source = 'for i in 1 to 300000 do hold 1\ntally("x", exponential(1))\n'
    page = open_view(visit, serve(source=source))
    page.get_by_label("Replications", exact=True).fill("1000000")
    run_button(page).click()
    cell = page.locator(".means .number")
    expect(cell).to_contain_text("±")

    def half_width():
        return float(cell.inner_text().partition("±")[2])

    first = half_width()
    page.get_by_role("button", name="Cancel").focus()
    wait_until(lambda: half_width() < 0.8 * first, "the interval narrows")
    page.keyboard.press("Enter")  # The focus has outlasted the redrawing.
    expect_state(page, "Cancelled")
    expect(run_button(page)).to_be_focused()
    expect(page.get_by_role("link", name="Open the report")).to_have_count(0)
    page.reload()
    expect_state(page, "Cancelled")


def test_mistakes_are_explained_and_earlier_runs_are_kept(serve, visit):
    page = open_view(visit, serve(source=CLINIC))
    alert = page.locator("#experiment-view").get_by_role("alert")
    page.get_by_label("doctors").fill("12")
    run_button(page).click()
    expect(alert).to_contain_text("1 to 9")
    page.get_by_label("doctors").fill("2:3")
    run_button(page).click()
    expect(page.locator(".means tbody tr")).to_have_count(2)
    expect(alert).to_be_hidden()

    page.get_by_label("doctors").fill("4")
    page.get_by_text("More").click()
    page.get_by_label("Stop early when").fill("stay.mean")
    page.get_by_label("is known to").fill("50")
    run_button(page).click()
    expect(page.locator(".tally")).to_contain_text("10 replications")
    page.get_by_label("Which run").select_option("1")
    expect(page.locator(".tally")).to_contain_text("100 replications")


def test_text_stays_text_and_fits_a_phone(serve, visit, tmp_path):
    name = MARKUP + "w" * 60
    source = f'param word <- "{name}"\nShow <- word\ntally(word, uniform(0, 1))\n'
    (tmp_path / "plans.csv").write_bytes(f"scenario\n{name}\ncafé\n".encode("cp1252"))
    page = open_view(visit, serve(source=source), viewport=PHONE)
    page.get_by_text("More").click()
    page.get_by_label("Scenarios from a CSV file").set_input_files(tmp_path / "plans.csv")
    run_button(page).click()
    expect_state(page, "Done")
    expect(page.locator(".means th")).to_have_text([name, "café"])
    expect(page.locator(".overview tbody th")).to_have_text(f"{name}.mean")
    expect(page.locator("#experiment-view img")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_a_model_with_no_file_is_told_to_save(serve, visit):
    page = visit(serve(), "experiment")
    expect(page.locator("#experiment-view").get_by_role("alert")).to_contain_text("Save it")
