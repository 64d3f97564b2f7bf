"""Pictures as the files of --out. The screen's y runs upward, and SVG's downward."""

import math
import re
import xml.etree.ElementTree as ElementTree

import pytest

from tests.harness import ROOT

HOSPITAL = ROOT / "examples" / "hospital" / "hospital.flex"


def drawn(desk, source, name="picture.svg"):
    assert desk.run(source, "--out", "out").stdout == ""
    return ElementTree.parse(desk.folder / "out" / name).getroot()


def outlines(svg):
    paths = (path for path in svg.iterfind(".//{*}path") if path.get("stroke"))
    return [path.get("d") for path in paths]


def pictures(desk, folder):
    return {name: text for name, text in desk.files(folder).items() if name.endswith(".svg")}


@pytest.mark.parametrize(
    ("picture", "expected"),
    [
        ("line(0, 0, 100, 384)", ["M0 16384L100 16000"]),
        ("box(10, 384, 20, 1000)", ["M10 16000L30 16000L30 15000L10 15000Z"]),
        ("[path([]), path([[0, 4], [1, 4], [2, 384]])]", ["M0 16380L1 16380L2 16000"]),
        ("place(line(0, 0, 10, 0), 5, 384, scale: 3, turn: 90)", ["M5 16000L5 15970"]),
        ("place(place(line(0, 0, 1, 0), 10, 0), 0, 4, scale: 2)", ["M20 16380L22 16380"]),
        (
            "copies(line(0, 4, 1, 4), 9, 10, 80, columns: 2, most: 3)",
            ["M0 16380L1 16380", "M10 16380L11 16380", "M0 16300L1 16300"],
        ),
        ("view(line(1, 1, 3, 2), [1, 1, 2, 1], [100, 384, 50, 1000])", ["M100 16000L150 15000"]),
        ("view(line(-4, 0, 0, 2), [-4, 0, 8, 2])", ["M0 4096L8192 0"]),
    ],
)
def test_geometry(desk, picture, expected):
    assert outlines(drawn(desk, f"Show <- {picture}")) == expected


def test_an_arc_keeps_to_its_circle(desk):
    (outline,) = outlines(drawn(desk, "Show <- arc(0, 16384, 1000, start: 90, sweep: -270)"))
    numbers = [float(number) for number in re.findall(r"-?[\d.]+", outline)]
    points = [complex(x, -y) for x, y in zip(numbers[::2], numbers[1::2], strict=True)]
    assert points[::3] == [1000j, 1000, -1000j, -1000]
    for i in range(0, 9, 3):
        middle = (points[i] + 3 * points[i + 1] + 3 * points[i + 2] + points[i + 3]) / 8
        assert math.isclose(abs(middle), 1000, abs_tol=0.5)


def test_a_view_clips_to_its_viewport(desk):
    svg = drawn(desk, "Show <- view(line(0, 0, 9, 9), [0, 0, 1, 1], [0, 384, 10, 1000])")
    clip = svg.find("{*}clipPath")
    assert clip[0].get("d") == "M0 16000L10 16000L10 15000L0 15000Z"
    assert svg.find("{*}g").get("clip-path") == f"url(#{clip.get('id')})"
    assert len(outlines(svg.find("{*}g"))) == 1


def test_instances_share_their_picture_and_give_it_their_style(desk):
    svg = drawn(
        desk,
        """mark <- [line(0, 0, 1, 0), line(0, 0, 2, 0, colour: "#0af")]
           scene <- [place(mark, 0, 0, colour: "red", thickness: 5), place(mark, 0, 0, scale: 9)]
           mark[1].x2 <- 7
           Show <- scene""",
    )
    paths = svg.findall("{*}path")
    assert [(p.get("d").split("L")[1], p.get("stroke"), p.get("stroke-width")) for p in paths] == [
        ("7 16384", "red", "5"),
        ("2 16384", "#0af", "5"),
        ("63 16384", "black", "32"),
        ("18 16384", "#0af", "32"),
    ]


def test_text_is_never_markup(desk):
    text = "</text><script>alert('&')</script>]]>"
    svg = drawn(
        desk, f'Show <- label(0, 0, ["{text}\\n", 1.5, character(1), character(65535), "é"])'
    )
    assert [element.tag.split("}")[1] for element in svg.iter()] == ["svg", "rect", "text", "text"]
    assert [element.text for element in svg.findall("{*}text")] == [text, "1.5  é"]


def test_the_screen_follows_references(desk):
    source = "n <- 1\nShow <- label(0, 0, @n)\nhold 5\nn <- 2"
    assert drawn(desk, source, "picture-001.svg").find("{*}text").text == "1"
    assert drawn(desk, source).find("{*}text").text == "2"


def test_a_picture_spoilt_after_it_was_shown_costs_only_its_file(desk):
    done = desk.run('b <- box(0, 0, 1, 1)\nShow <- b\nb.x <- "left"', "--out", "out")
    assert "can no longer be drawn: 'x' of box" in done.stderr
    assert list(pictures(desk, "out")) == ["picture-001.svg"]


def test_a_picture_at_every_event_is_bounded_and_a_later_run_clears_them(desk):
    source = "every 1 do Show <- label(0, 0, now)\nsimulate(5000.5)"
    done = desk.run(source, "--out", "out", "--reps", 3)
    assert "showed 5000 pictures; --out gets the first 100" in done.stderr
    files = pictures(desk, "out")
    assert len(files) == 101
    assert b">100<" in files["picture-100.svg"]
    assert b">5000<" in files["picture.svg"]
    desk.run("Show <- 1", "--out", "out")
    assert pictures(desk, "out") == {}


def test_large_pictures_are_bounded_by_their_bytes(desk):
    desk.run("for i in 1 to 5 do Show <- copies(line(0, 0, 1, 1), 160_000, 1)", "--out", "out")
    sizes = [len(text) for name, text in pictures(desk, "out").items() if "-" in name]
    assert sum(sizes) - sizes[0] < 32 << 20 <= sum(sizes)


def test_the_floor_plan_agrees_with_the_hospital_and_changes_no_result(desk):
    source = HOSPITAL.read_text()
    bare = source[: source.index("... A floor plan")] + source[source.rindex("simulate(") :]
    flags = ("--reps", 3, "--set", "days=7", "--format", "csv")
    assert desk.run(HOSPITAL, *flags, "--out", "out").stdout == desk.run(bare, *flags).stdout

    lines = desk.run(source + "Show <- map(departments, ':d. d.staff.waiting')", "--out", "out")
    svg = ElementTree.parse(desk.folder / "out" / "picture.svg")
    waiting = [int(t.text.split()[0]) for t in svg.iterfind(".//{*}text") if "waiting" in t.text]
    assert str(waiting) in lines.stdout.splitlines()
    figures = [path for path in svg.iterfind(".//{*}path") if path.get("fill") == "chocolate"]
    assert len(figures) == 2 * sum(waiting) > 0


def test_a_cluster_draws_the_same_bytes(desk, make_cluster):
    desk.write("m.flex", "for i in 1 to 3 do Show <- copies(arc(0, 0, uniform(1, 99)), 3000, 5)")
    desk.run("m.flex", "--reps", 4, "--out", "local")
    desk.run("m.flex", "--reps", 4, "--out", "far", "--cluster", make_cluster().file)
    assert len(pictures(desk, "local")) == 4
    assert pictures(desk, "far") == pictures(desk, "local")


def test_a_fork_gives_its_picture_back_and_has_no_screen(desk):
    source = """to drawing(n) [ Show <- box(0, 0, 1, 1); label(0, 0, n) ]
                Show <- spread(drawing, [7, 8])"""
    assert [text.text for text in drawn(desk, source).findall("{*}text")] == ["7", "8"]
    assert len(pictures(desk, "out")) == 2


def test_a_picture_and_its_references_are_kept_in_a_context(desk):
    desk.run("n <- 1\nsign <- label(0, 0, @n)", "--store", "store", "--context", "c")
    desk.run("n <- 2\nShow <- sign", "--store", "store", "--from", "c", "--out", "out")
    assert b">2</text>" in pictures(desk, "out")["picture.svg"]
