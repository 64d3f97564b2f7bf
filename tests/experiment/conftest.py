import csv
import io
import subprocess

import pytest

CLINIC = """
param doctors <- 2 in 1 to 9 by 1
param minutes <- 6
param hours <- 20
doctor <- resource("doctor", doctors)
to patient() [
  new arrived <- now
  use doctor for exponential(minutes)
  tally("stay", now - arrived)
  emit("visits", {stay: now - arrived})
]
every exponential(4) do act patient()
simulate(hours * 60, warmup: 60)
"""


class Desk:
    """A folder with a small model in it, and flexm to run there."""

    def __init__(self, program, folder):
        self.program, self.folder = program, folder
        self.write("clinic.flex", CLINIC)

    def write(self, name, contents):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())

    def flexm(self, *arguments, status=0, typed="", **options):
        done = subprocess.run(
            [self.program, *map(str, arguments)],
            cwd=self.folder,
            input=typed,
            capture_output=True,
            text=True,
            **options,
        )
        assert done.returncode == status, done.stderr
        return done

    def run(self, model, *flags, **options):
        """`model` is a file's name, or else its source."""
        if not str(model).endswith(".flex"):
            self.write("model.flex", model)
            model = "model.flex"
        return self.flexm("run", model, *flags, **options)

    def start(self, *arguments, **options):
        return subprocess.Popen([self.program, *map(str, arguments)], cwd=self.folder, **options)

    def summary(self, model, *flags):
        """The rows of the summary, by scenario and then measure, with None for an empty cell."""
        scenarios = {}
        for row in csv.DictReader(io.StringIO(self.run(model, *flags, "--format", "csv").stdout)):
            scenario, measure = row.pop("scenario"), row.pop("measure")
            numbers = {column: float(cell) if cell else None for column, cell in row.items()}
            scenarios.setdefault(scenario, {})[measure] = numbers
        return scenarios

    def rows(self, name):
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        assert all(None not in row and None not in row.values() for row in rows), "ragged rows"
        return rows

    def files(self, name):
        return {path.name: path.read_bytes() for path in (self.folder / name).iterdir()}


@pytest.fixture
def desk(flexm, tmp_path):
    return Desk(flexm, tmp_path)
