"""The system's Chromium, without a window."""

import contextlib
import re
import shutil
from collections.abc import Iterator

from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

LAPTOP: ViewportSize = {"width": 1366, "height": 820}
PHONE: ViewportSize = {"width": 390, "height": 800}


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, f"the browser tests need one of these programs: {', '.join(names)}"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-gpu"])
        try:
            yield browser
        finally:
            browser.close()


_PAINTS = """() => [...document.querySelectorAll("body *")]
  .filter((element) => element.checkVisibility() && !element.matches(":disabled, option"))
  .filter((element) => [...element.childNodes].some((node) => node.data?.trim()))
  .map((element) => {
    let behind = element;
    while (getComputedStyle(behind).backgroundColor === "rgba(0, 0, 0, 0)") {
      behind = behind.parentElement;
    }
    const ink = getComputedStyle(element)[element instanceof SVGElement ? "fill" : "color"];
    return [element.textContent, ink, getComputedStyle(behind).backgroundColor];
  })"""


def _luminance(colour: str) -> float:
    shares = [float(part) / 255 for part in re.findall(r"[\d.]+", colour)[:3]]
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def faint_texts(page: Page) -> list[str]:
    """The texts in sight whose contrast is below the 4.5 that WCAG asks for."""
    paints = page.evaluate(_PAINTS)
    assert paints, "the page has no text"
    faint = []
    for text, ink, paper in paints:
        darker, lighter = sorted([_luminance(ink), _luminance(paper)])
        if (lighter + 0.05) / (darker + 0.05) < 4.5:
            faint.append(f"{text}: {ink} on {paper}")
    return faint
