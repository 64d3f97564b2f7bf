"""The fixture `sheet` opens the real engine on a grid named g, with no server."""

import contextlib
import json
import subprocess
from pathlib import Path

import pytest


class Refused(Exception):
    pass


class Sheet:
    Refused = Refused

    def __init__(self, process, document):
        self.process = process
        self.send({"document": document})

    def send(self, message):
        print(json.dumps(message), file=self.process.stdin, flush=True)
        reply = json.loads(self.process.stdout.readline())
        if "error" in reply:
            raise Refused(reply["error"])
        return reply

    def ask(self, action, **details):
        return self.send({"do": action, **details})

    def edit(self, *words):
        return self.ask("edit", words=words)

    def enter(self, path, typed):
        return self.edit(f'"{typed}"', f"@{path}", "enter")

    def bind(self, path, name, word):
        return self.edit(f"@{path}", f'"{name}"', ">Y", word, ">B", "bind")

    def cells(self, path="/g", rows=(1, 1000)):
        """What the page is told of each content cell."""
        views = [{"path": path, "rows": rows, "columns": [1, 100]}]
        return [row[1:] for row in self.ask("show", views=views)["views"][0]["rows"]]

    def values(self, path="/g", rows=(1, 1000)):
        """An error is its message after "!"."""
        return [
            ["!" + c["error"] if "error" in c else c.get("value", c.get("other")) for c in row]
            for row in self.cells(path, rows)
        ]

    def document(self):
        return self.ask("document")["document"]


def written(cell):
    if isinstance(cell, list):
        return {"grid": [[written(inner) for inner in row] for row in cell]}
    if isinstance(cell, str) and len(cell) > 1 and cell[0] == "=":
        program = {"cell": cell[2:]} if cell[1] == "@" else cell[1:]
        return {"attributes": {"formula": program}}
    return cell


@pytest.fixture
def sheet(flexm):
    """A function that takes grids as rows, frames included. "=…" is a formula, a list a grid."""
    program = Path(flexm).parent / "tests" / "sheets" / "ask_main"
    with contextlib.ExitStack() as processes:

        def open_sheet(g=None, document=None, **others):
            if document is None:
                grids = [[name, written(rows)] for name, rows in {"g": g, **others}.items()]
                document = {"flex_sheet": 1, "grid": [[None, None], *grids]}
            process = subprocess.Popen(
                [program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
            )
            return Sheet(processes.enter_context(process), document)

        open_sheet.Refused = Refused
        yield open_sheet
