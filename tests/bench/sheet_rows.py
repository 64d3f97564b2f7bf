"""How soon an edit shows in a sheet of 10,000 formulas, in Chromium against a real workbench."""

import json
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser

from tests.bench.contest import Bench, Failure
from tests.harness.browser import LAPTOP, chromium
from tests.harness.workbench import Workbench

FORMULAS = 10_000
EDITS_A_ROUND = 3

# From the Enter key until the frame that shows the result has been drawn.
STOPWATCH = """([result, expected]) => {
  window.shown = new Promise((resolve) => {
    let start = 0;
    const note = (event) => (start = event.timeStamp);
    addEventListener("keydown", note, { capture: true, once: true });
    const observer = new MutationObserver(() => {
      if (result.textContent !== expected) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    observer.observe(result, { childList: true, subtree: true });
    setTimeout(() => resolve(null), 20000);
  });
}"""


def document(formula: str) -> dict[str, Any]:
    """Each row has n = 1 and the formula. A second grid has a rate, and shows the last row."""
    heads = [None, "n", {"value": "x", "attributes": {"formula": formula}}]
    last = {"attributes": {"formula": 'at("/big/x +*")'}}
    grids = [
        ["big", {"grid": [heads, *[[None, 1]] * FORMULAS]}],
        ["small", {"grid": [[None, None], ["rate", 1], ["last", last]]}],
    ]
    return {"flex_sheet": 1, "grid": [[None, None], *grids]}


def time_edits(
    bench: Bench,
    browser: Browser,
    formula: str,
    places: tuple[str, str],
    expected: Callable[[int], int],
) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "bench.sheet").write_text(json.dumps(document(formula)))
        server = Workbench(bench.flexm, Path(folder), "bench.sheet", "--store", "store")
        page = browser.new_page(viewport=LAPTOP)
        try:
            page.goto(server.address)
            edited, result = (
                page.locator(f'[role=grid][aria-label={grid}] [data-at="{at}"]')
                for grid, at in (place.split(":") for place in places)
            )
            times = []
            for value in range(2, 2 + bench.rounds * EDITS_A_ROUND):
                edited.click()
                page.keyboard.type(str(value))
                page.evaluate(STOPWATCH, [result.element_handle(), f"{expected(value):,}"])
                page.keyboard.press("Enter")
                times.append(page.evaluate("window.shown"))
                if times[-1] is None:
                    raise Failure(f"{formula} shows {result.text_content()}, not {expected(value)}")
            return times
        finally:
            page.close()
            server.close()


def sheet(bench: Bench) -> None:
    print(f"\nOne edit in a sheet of {FORMULAS:,} formulas, from the key to the frame", flush=True)
    product, total = "n * small.rate + 1", 'n + at("+0 -1", 0)'
    cases: list[tuple[str, str, tuple[str, str], Callable[[int], int]]] = [
        ("one reads it", product, ("big:1 1", "big:2 1"), lambda n: n + 1),
        ("all read it", product, ("small:1 1", "small:1 2"), lambda n: n + 1),
        ("all follow in a chain", total, ("big:1 1", "small:1 2"), lambda n: n + FORMULAS - 1),
    ]
    with chromium() as browser:
        for title, formula, places, expected in cases:
            times = time_edits(bench, browser, formula, places, expected)
            print(f"  {len(times)} edits, from {min(times):.0f} to {max(times):.0f} ms")
            bench.judge(f"sheet: median ms when {title}", statistics.median(times), at_most=50)


ROWS = [sheet]
