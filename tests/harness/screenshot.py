"""Retakes the picture of the workbench that opens the README: `make screenshot`."""

import sys

from playwright.sync_api import expect

from tests.harness import ROOT
from tests.harness.browser import chromium
from tests.harness.workbench import Workbench

BUSY_TIME = 11_000
PICTURE = ROOT / "docs" / "workbench.png"


def main(flexm: str) -> None:
    server = Workbench(ROOT / flexm, ROOT / "examples" / "hospital", "hospital.flex")
    try:
        server.live("seek", time=BUSY_TIME)
        server.post("/api/live/pauses", condition="inside > 32")
        server.post("/api/live/speed", speed=None)
        server.live("seek", event=server.live("play")["event"])
        server.post("/api/live/speed", speed=20)
        with chromium() as browser:
            page = browser.new_page(viewport={"width": 1340, "height": 738})
            page.goto(server.address)
            expect(page.locator(".chart path")).to_have_count(6)
            expect(page.locator(".screen img")).not_to_have_js_property("naturalWidth", 0)
            page.screenshot(path=PICTURE, animations="disabled")
    finally:
        server.close()


if __name__ == "__main__":
    main(sys.argv[1])
