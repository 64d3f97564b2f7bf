import hashlib
import json
import os
import re
import resource
import statistics
import subprocess
from collections import defaultdict
from html.parser import HTMLParser

import pytest


def test_the_summary_is_what_the_replications_add_up_to(desk):
    model = """
    param more <- 0
    if replication > 2 and more = 1 then count("late" # more, by: replication)
    if replication != 3 - more then result("gappy", uniform(0, 1 + more))
    """
    found = desk.summary(model, "--reps", 10, "--sweep", "more=0,1", "--out", "out")
    values = defaultdict(dict)
    for row in desk.rows("out/replications.csv"):
        if row["value"]:
            values[row["scenario"], row["measure"]][row["replication"]] = float(row["value"])
    assert [len(values[key]) for key in sorted(values)] == [9, 10, 9, 10]
    student = {8: 2.3646242515927853, 9: 2.3060041352041667, 10: 2.2621571627982055}
    for (scenario, measure), mine in values.items():
        row, first = found[scenario][measure], values["more=0", measure]
        changes = [value - first[number] for number, value in mine.items() if number in first]
        checks = [(list(mine.values()), "mean", "ci_high"), (changes, "diff", "diff_high")]
        for sample, mean, high in checks[: 1 if scenario == "more=0" else 2]:
            margin = student[len(sample)] * statistics.stdev(sample) / len(sample) ** 0.5
            assert row[mean] == pytest.approx(statistics.mean(sample), rel=1e-12)
            assert row[high] - row[mean] == pytest.approx(margin, rel=1e-9)
    assert found["more=0"]["gappy"]["diff"] is None


def test_events_name_the_server_that_was_used(desk):
    model = """
    bed <- resource("bed", 2)
    to patient(stay, patience) use bed with patience: patience for stay otherwise none
    act patient(9, 0); act patient(2, 0); act patient(3, 5); act patient(1, 1)
    """
    desk.run(model, "--trace", "--out", "out")
    rows = desk.rows("out/events.csv")
    assert ",".join(rows[0]) == (
        "scenario,run_number,entity_id,pathway,event_type,event,time,resource_id"
    )
    stories = defaultdict(list)
    for row in rows:
        assert list(row.values())[:2] == ["base", "1"] and row["pathway"] == "patient"
        stories[row["entity_id"]].append(",".join(list(row.values())[4:]))
    _, _, third, fourth = stories.values()
    assert third == [
        "arrival_departure,arrival,0,",
        "queue,bed_wait_begins,0,",
        "resource_use,bed_begins,2,2",
        "resource_use_end,bed_ends,5,2",
        "arrival_departure,depart,5,",
    ]
    assert fourth[2:] == ["gave_up,bed_gave_up,1,", "arrival_departure,depart,1,"]


def test_samples_show_lines_busy_counts_and_tracks(desk):
    model = """
    bed <- resource("bed", 1)
    track("census", 7)
    for i in 1 to 2 do act [ use bed for 3 ]
    simulate(7)
    """
    desk.run(model, "--sample", 2, "--out", "out")
    series = defaultdict(list)
    for row in desk.rows("out/samples.csv"):
        series[row["measure"]].append(f"{row['time']}:{row['value']}")
    assert {name: " ".join(points) for name, points in series.items()} == {
        "bed.queue": "0:1 2:1 4:0 6:0",
        "bed.busy": "0:1 2:1 4:1 6:0",
        "census": "0:7 2:7 4:7 6:7",
    }


def test_an_emitted_table_gains_columns_as_they_come(desk):
    model = r"""
    emit("visits", {ward: "a,""b""\nc", time: 0.1})
    hold 2
    if replication = 2 then emit("visits", {stay: -3, ward: none})
    """
    desk.run(model, "--reps", 2, "--out", "out")
    assert desk.files("out")["visits.csv"].decode() == (
        "scenario,replication,time,ward,time_,stay\n"
        'base,1,0,"a,""b""\nc",0.1,\n'
        'base,2,0,"a,""b""\nc",0.1,\n'
        "base,2,2,,,-3\n"
    )


def test_text_that_a_spreadsheet_would_run_stays_text(desk):
    model = """
    param label <- "=1+1"
    param shift <- -2.5
    desk <- resource("@desk", 1)
    act [ use desk for 1 ]
    count("+1")
    emit("rows", {"-a": label, b: "\\t=2", c: shift, d: " -1+2"})
    """
    desk.write("options.csv", "scenario\n=HYPERLINK(1)\n")
    desk.run(model, "--scenarios", "options.csv", "--trace", "--sample", 1, "--out", "out")
    names = [name for name in desk.files("out") if name.endswith(".csv")]
    assert len(names) == 6
    for name in names:
        for row in desk.rows(f"out/{name}"):
            assert row["scenario"] == "'=HYPERLINK(1)"
            for cell in [*row, *row.values()]:
                assert cell == "-2.5" or not cell.strip().startswith(tuple("=+-@")), name
    assert desk.rows("out/scenarios.csv")[0]["shift"] == "-2.5"


def test_run_json_says_what_was_run(desk):
    desk.write("part.flex", 'a <- table("a.csv")\nb <- table("b" # ".csv")')
    for name in "a.csv", "b.csv", "options.csv":
        desk.write(name, f"notes\n{name}\n")
    flags = ["--reps", "3", "--seed", "5", "--scenarios", "options.csv", "--out", "out"]
    desk.run('import "part.flex"', *flags)
    run = json.loads(desk.files("out")["run.json"])
    assert (run["seed"], run["flags"], run["sites"]) == (5, ["model.flex", *flags], {})
    assert run["nodes"] == {"local": {"ran": 3}}
    assert run["version"] == desk.flexm("--version").stdout.split()[1]
    assert run["inputs"] == {
        name: hashlib.blake2b((desk.folder / name).read_bytes(), digest_size=32).hexdigest()
        for name in ("model.flex", "part.flex", "a.csv", "b.csv", "options.csv")
    }


def test_a_full_disk_leaves_the_earlier_results_as_they_were(desk):
    desk.run("clinic.flex", "--out", "out")
    before = desk.files("out")

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    flags = ["--reps", 50, "--trace", "--out", "out"]
    done = desk.run("clinic.flex", *flags, status=2, preexec_fn=limit_files)
    assert "cannot write out/events.csv" in done.stderr
    assert desk.files("out") == before


def test_a_summary_that_cannot_be_written_is_a_failure(desk):
    with open("/dev/full", "w") as full:
        assert desk.start("run", "clinic.flex", stdout=full).wait() == 2


def test_the_files_are_written_though_nobody_reads_what_is_shown(desk):
    desk.write("model.flex", "for i in 1 to 100000 do Show <- i")
    with desk.start("run", "model.flex", "--out", "out", stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert "run.json" in desk.files("out") and len(desk.files("out")) == 5


def test_files_of_an_earlier_run_do_not_linger(desk):
    desk.run("clinic.flex", "--trace", "--sample", 60, "--out", "out")
    desk.write("out/mine.csv", "kept")
    desk.write("out/samples.csv", "edited")
    desk.run('count("x")', "--out", "out")
    assert {"events.csv", "visits.csv"}.isdisjoint(desk.files("out"))
    assert {"mine.csv", "samples.csv"} <= set(desk.files("out"))


@pytest.mark.parametrize(
    ("name", "model", "flags"),
    [
        ("scenarios.csv", "", ["--scenarios", "scenarios.csv"]),
        ("visits.csv", 'emit("visits", table("visits.csv")[1])', []),
        ("visits.csv", 'emit("visits", {a: 1})\ntable("visits" # ".csv")', []),
    ],
)
def test_results_never_overwrite_an_input(desk, name, model, flags):
    desk.write(name, "scenario\nmine\n")
    assert "would overwrite" in desk.run(model, *flags, "--out", ".", status=2).stderr
    assert (desk.folder / name).read_text() == "scenario\nmine\n"


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (["count.flex", "--reps", 10_000], ["count.flex", "--reps", 60_000]),
        (["clinic.flex", "--set", "hours=1500"], ["clinic.flex", "--set", "hours=9000"]),
    ],
)
def test_memory_does_not_grow_with_the_output(desk, short, long):
    def peak_bytes(arguments):
        # A sanitizer otherwise holds on to freed memory.
        options = os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=1"
        process = desk.start(
            *["run", *arguments, "--trace", "--out", "out", "--jobs", 2],
            stdout=subprocess.DEVNULL,
            env={**os.environ, "ASAN_OPTIONS": options},
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        assert process.returncode == 0
        return usage.ru_maxrss * 1024

    desk.write("count.flex", f'count("{"long " * 100}")')
    growth = -peak_bytes(short) + peak_bytes(long)
    assert growth < sum(path.stat().st_size for path in (desk.folder / "out").iterdir()) / 3


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.open, self.text = set(), [], [], ""
        self.feed(markup.decode())
        assert self.open == []

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes
        if tag != "meta":
            self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data if "style" not in self.open else ""


def test_the_report_has_every_section_and_the_summarys_figures(desk):
    table = desk.run("clinic.flex", "--reps", 30, "--sweep", "doctors=2,3", "--out", "out").stdout
    page = Page(desk.files("out")["report.html"])
    for title in [
        "Scenarios compared",
        "Utilisation",
        "Wait for doctor",
        "Waiting for doctor",
        "Warm-up",
        "Enough replications?",
    ]:
        assert title in page.text
    figures = re.findall(r"([\d.]+%?) +(± [\d.]+)", table.split("stay.p95")[0])
    assert len(figures) == 10
    assert all(f"{mean} {margin}" in page.text for mean, margin in figures)
    assert {"script", "link", "img", "iframe"}.isdisjoint(page.tags)
    assert {"src", "href"}.isdisjoint(name for name, _ in page.attributes)


def test_the_report_shows_names_as_text(desk):
    name = "<script>'x'&amp;</script>"
    model = f"""
    param label <- "{name}"
    desk <- resource(label, 1)
    to visit() [ use desk for exponential(1); tally("t" # label, now); track("k" # label, now) ]
    every exponential(2) do act visit()
    simulate(50)
    """
    desk.write("<img>.flex", model)
    desk.write("<img>.csv", f"scenario,label\n{name},\nb,<img>\n")
    desk.run("<img>.flex", "--scenarios", "<img>.csv", "--reps", 5, "--out", "out")
    page = Page(desk.files("out")["report.html"])
    assert {"script", "img"}.isdisjoint(page.tags)
    assert f"Wait for {name}" in page.text
    assert ("aria-label", f"k{name}") in page.attributes


@pytest.mark.parametrize(
    "model",
    [
        "",
        'resource("idle", 0)\nsimulate(10)',
        'tally("same", 5); track("flat", 0); result("far", 1e308); hold 9',
        'tally("wide", 1e300 * uniform(-1, 1)); tally("tiny", 1e-300); track("t", -1); hold 1e30',
    ],
)
@pytest.mark.parametrize("flags", [[], ["--reps", 4, "--sweep", "a=1:45"]])
def test_the_report_copes_with_odd_results(desk, model, flags):
    desk.run("param a <- 0\n" + model, *flags, "--out", "out")
    page = Page(desk.files("out")["report.html"])
    drawn = " ".join(value for _, value in page.attributes)
    assert not re.search(r"\b(nan|inf)\b", drawn + page.text)
