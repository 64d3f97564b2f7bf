"""Fixtures for the workbench: `serve` starts a real one, and `visit` opens it in Chromium."""

import contextlib

import pytest
from playwright.sync_api import expect

from tests.harness.browser import LAPTOP, chromium
from tests.harness.cluster import PATIENCE_SECONDS
from tests.harness.workbench import Workbench

expect.set_options(timeout=PATIENCE_SECONDS * 1000)


@pytest.fixture(scope="session")
def browser():
    """One for each test process, since it is costly to start."""
    with chromium() as started:
        yield started


@pytest.fixture
def serve(flexm, tmp_path):
    """A function that starts `flexm serve ARGUMENTS` in tmp_path. A `source` is model.flex."""
    with contextlib.ExitStack() as servers:

        def start(*arguments, source=None):
            if source is not None:
                (tmp_path / "model.flex").write_text(source)
                arguments = ("model.flex", *arguments)
            server = Workbench(flexm, tmp_path, *arguments)
            servers.callback(server.close)
            return server

        yield start


@pytest.fixture
def visit(browser, serve):
    """A function that opens a server's view, with playwright's options for a context.

    The test fails if a script throws, the page's policy is broken, or another host is asked.
    """
    faults = []

    def note_console(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            faults.append(message.text)

    with contextlib.ExitStack() as contexts:

        def open_page(server, view="", **options):
            def note_request(request):
                if request.url.startswith("http") and f"//{server.host}/" not in request.url:
                    faults.append(f"asked for {request.url}")

            context = browser.new_context(**{"viewport": LAPTOP, **options})
            contexts.callback(context.close)
            context.set_default_timeout(PATIENCE_SECONDS * 1000)
            page = context.new_page()
            page.on("pageerror", lambda error: faults.append(error.stack))
            page.on("console", note_console)
            page.on("request", note_request)
            page.goto(f"{server.address}#{view}")
            return page

        yield open_page
    assert not faults
