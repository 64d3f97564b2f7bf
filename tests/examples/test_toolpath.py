"""The cutter keeps its distance, dictionaries hide each other, and hidden lines are not drawn."""

import math
import re
import xml.etree.ElementTree as ElementTree

import pytest

BLOCK = """
step = 10
east = line (point 40, 0), (point 40, 1); north = line (point 0, 20), (point 1, 20)
"""
ROUND_IT = "cut outside from origin along xaxis, east, north, yaxis"


def blocks(example, program, *flags):
    return example("toolpath", "--format", "none", *flags, program=program).stdout.splitlines()


def test_a_rectangle(example):
    assert blocks(example, BLOCK + ROUND_IT) == [
        *("G21 G90 G17", "G0 Z5.000", "M3 S8000", "G0 X0.000 Y-4.000", "G1 Z-10.000 F300"),
        *("G1 X40.000 Y-4.000", "G3 X44.000 Y0.000 I0.000 J4.000"),
        *("G1 X44.000 Y20.000", "G3 X40.000 Y24.000 I-4.000 J0.000"),
        *("G1 X0.000 Y24.000", "G3 X-4.000 Y20.000 I0.000 J-4.000"),
        *("G1 X-4.000 Y0.000", "G3 X0.000 Y-4.000 I4.000 J0.000"),
        *("G0 Z5.000", "M5", "M2"),
    ]


def test_a_window_cut_clockwise_stops_short_in_its_corners(example):
    program = BLOCK + "cut inside from (meet xaxis, yaxis) along yaxis, north, east, xaxis"
    assert blocks(example, program)[3:-3] == [
        *("G0 X4.000 Y4.000", "G1 Z-10.000 F300", "G1 X4.000 Y16.000", "G1 X36.000 Y16.000"),
        *("G1 X36.000 Y4.000", "G1 X4.000 Y4.000"),
    ]


def test_two_circles_make_a_lens(example):
    program = """step = 10; cutter = 2; a = circle (point -3, 0), 5; b = circle (point 3, 0), 5
                 cut inside from (point 0, -4) along a, b"""
    tip = f"{math.sqrt(4**2 - 3**2):.3f}"
    assert blocks(example, program)[5:7] == [
        f"G3 X0.000 Y{tip} I-3.000 J{tip}",
        f"G3 X0.000 Y-{tip} I3.000 J-{tip}",
    ]


def test_the_default_goes_round_its_notch_bore_and_nose_at_each_depth(example):
    lines = example("toolpath").stdout.splitlines()
    for arc in (
        "G2 X45.000 Y0.000 I10.000 J0.000",
        "G3 X74.000 Y28.000 I-6.000 J0.000",
        "G3 X70.000 Y54.000 I-24.000 J0.000",
    ):
        assert lines.count(arc) == 2
    assert min(map(float, re.findall(r"Z(\S+)", " ".join(lines)))) == -12


def test_dictionaries(example):
    program = """step = 10;        drill origin
                 shared feed = 200; drill origin
                 feed = 100;       drill origin
                 as machinist; step = 10; drill origin
                 as designer;      drill origin"""
    feeds = re.findall(r"F(\d+)", " ".join(blocks(example, program)))
    assert feeds == ["300", "200", "100", "450", "100"]
    assert blocks(example, "shared p = point 1, 2; as machinist; drill p")[3] == "G0 X1.000 Y2.000"


def seen_lines(example, tmp_path, program):
    blocks(example, program, "--out", "out")
    paths = ElementTree.parse(tmp_path / "out" / "picture.svg").iterfind(".//{*}path")
    ends = [re.findall(r"[\d.]+", p.get("d")) for p in paths if p.get("stroke") == "navy"]
    return [((float(a), float(b)), (float(c), float(d))) for a, b, c, d in ends]


def projected(x, y, z):
    turn, tilt = -math.pi / 6, math.pi / 5
    away = x * math.sin(turn) + y * math.cos(turn)
    return x * math.cos(turn) - y * math.sin(turn), away * math.sin(tilt) + z * math.cos(tilt)


def test_what_is_drawn_of_a_slotted_block_is_what_rays_to_the_eye_find(example, tmp_path):
    corners = [(0, 0), (15, 0), (15, 14), (25, 14), (25, 0), (40, 0), (40, 20), (0, 20)]
    sides = list(zip(corners, corners[1:] + corners[:1], strict=True))
    program = "".join(
        f"s{i} = line (point {a[0]}, {a[1]}), (point {b[0]}, {b[1]})\n"
        for i, (a, b) in enumerate(sides)
    )
    program += "cut outside from origin along " + ", ".join(f"s{i}" for i in range(len(sides)))
    eye = (0.5 * math.cos(math.pi / 5), -math.sqrt(0.75) * math.cos(math.pi / 5))
    eye += (math.sin(math.pi / 5),)

    def is_seen(point):
        ray = (
            [p + step / 10 * e for p, e in zip(point, eye, strict=True)] for step in range(1, 180)
        )
        return not any(
            0 < x < 40 and 0 < y < 20 and z < 10 and not (15 <= x <= 25 and y <= 14)
            for x, y, z in ray
        )

    edges = [((*a, z), (*b, z)) for a, b in sides for z in (0, 10)]
    edges += [((*corner, 0), (*corner, 10)) for corner in corners]
    expected = 0
    for a, b in edges:
        samples = (
            [p + (i + 0.5) / 100 * (q - p) for p, q in zip(a, b, strict=True)] for i in range(100)
        )
        expected += sum(map(is_seen, samples)) / 100 * math.dist(projected(*a), projected(*b))

    lines = seen_lines(example, tmp_path, program)
    across = [x for line in lines for x, _ in line]
    scale = (max(across) - min(across)) / projected(40, 20, 0)[0]
    assert sum(math.dist(*line) for line in lines) / scale == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("program", "message"),
    [
        (
            "p = point 1, 2\nas machinist; drill p",
            'line 2, in "drill p": no dictionary in use has p',
        ),
        ("drill xaxis", "a point is needed, not a line"),
        ("p = point 1", 'expected ","'),
        ("l = line origin, origin", "two different points"),
        ("c = circle origin, 3; cut inside c", "the cutter is too wide for c"),
        ("step = 0; drill origin", "step must be above 0"),
        (
            BLOCK + "cut outside from origin along xaxis, north, yaxis",
            "does not go on to meet north",
        ),
        (BLOCK + "cut outside from (point 1, 1) along xaxis, east", "which is not on xaxis"),
        (BLOCK + "cutter = 22;" + ROUND_IT.replace("outside", "inside"), "would bite into"),
        ("", "cuts nothing"),
    ],
)
def test_mistakes(example, program, message):
    done = example("toolpath", program=program, status=1)
    assert message in done.stderr
    assert done.stdout == ""
