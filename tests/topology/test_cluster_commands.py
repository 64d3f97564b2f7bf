"""flexm init, keygen and topology."""

import itertools
import xml.etree.ElementTree as xml

import pytest

SVG = "{http://www.w3.org/2000/svg}"


def table(run, folder="lab"):
    """The rows of the nodes, and of the loops."""
    _, nodes, loops = run("topology", "--cluster", f"{folder}/cluster.yaml").stdout.split("\n\n")
    return [row.split() for row in nodes.splitlines()[1:]], loops.splitlines()[1:]


def test_init_on_loopback(run, tmp_path):
    run("init", "lab", "--topology", "hierarchical", "--nodes=5", "--port=9000", "--workers=2")
    nodes, loops = table(run)
    assert nodes[0] == ["n1", "127.0.0.1:9000", "2", "yes"]
    assert nodes[4] == ["n5", "127.0.0.1:9004", "2"]
    assert [len(node) for node in nodes] == [4, 4, 4, 3, 3]
    assert loops == ["-       n1", "n1      n2 -> n3 -> n4 -> n2", "n2      n5"]

    text = (tmp_path / "lab" / "cluster.yaml").read_text()
    keys = sorted((tmp_path / "lab" / "keys").iterdir())
    assert [key.stem for key in keys] == ["admin", "n1", "n2", "n3", "n4", "n5"]
    for key in keys:
        assert key.stat().st_mode & 0o777 == 0o600
        assert key.read_text().strip() not in text
        public = run("keygen", key.stem, "--show", "--cluster", "lab/cluster.yaml").stdout.strip()
        assert any(f"name: {key.stem}," in line and public in line for line in text.splitlines())


def test_two_nodes_have_one_store(run):
    run("init", "lab", "--topology", "democratic", "--nodes", "2")
    assert [node[3:] for node in table(run)[0]] == [["yes"], []]


@pytest.mark.parametrize(
    ("hosts", "expected"),
    [
        ("hub.example, east:80", ["hub hub.example:7400", "east east:80"]),
        ("10.0.0.1,[::1],b", ["n1 10.0.0.1:7400", "n2 [::1]:7400", "n3 b:7400"]),
        ("a,a,a", ["n1 a:7400", "n2 a:7401", "n3 a:7402"]),
        ("admin,b", ["n1 admin:7400", "n2 b:7400"]),
    ],
)
def test_init_on_hosts(run, hosts, expected):
    run("init", "lab", "--topology", "democratic", "--hosts", hosts)
    assert [" ".join(node[:2]) for node in table(run)[0]] == expected


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "either --nodes"),
        (["--nodes=2", "--hosts=a"], "either --nodes"),
        (["--nodes=0"], "--nodes"),
        (["--nodes=3", "--port=65534"], "65535"),
        (["--nodes=1", "--name=my lab"], "a name holds only"),
        (["--hosts=a,,b"], "the host is missing"),
        (["--hosts=,a"], "the host is missing"),
        (["--hosts=a:1,a:1"], "a:1 twice"),
        (['--hosts=a"b'], "holds only"),
    ],
)
def test_init_refuses_before_writing(run, tmp_path, flags, words):
    assert words in run("init", "lab", "--topology=democratic", *flags, status=2).stderr
    assert not (tmp_path / "lab").exists()


def test_init_replaces_nothing(run, tmp_path):
    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*.*")}

    run("keygen", "n2")
    before = files()
    assert (
        "n2.key exists" in run("init", ".", "--topology=democratic", "--nodes=3", status=2).stderr
    )
    assert files() == before

    run("init", ".", "--topology=democratic", "--nodes=1")
    before = files()
    assert "yaml exists" in run("init", ".", "--topology=democratic", "--hosts=a", status=2).stderr
    assert files() == before


def test_keygen_gives_a_line_that_the_file_takes(run, tmp_path):
    run("init", "my lab", "--topology", "democratic", "--nodes", "1")
    made = run("keygen", "analyst", "--cluster", "my lab/cluster.yaml")
    line = made.stderr.splitlines()[1]
    assert made.stdout.strip() in line
    with open(tmp_path / "my lab" / "cluster.yaml", "a") as file:
        print(line, file=file)
    assert "2 users" in run("topology", "--cluster", "my lab/cluster.yaml").stdout
    assert (tmp_path / "my lab" / "keys" / "analyst.key").exists()


def test_key_files_are_guarded(run, tmp_path):
    public = run("keygen", "a").stdout
    assert "never replaced" in run("keygen", "a", status=2).stderr
    assert "a name starts with" in run("keygen", "../a", status=2).stderr

    path = tmp_path / "keys" / "a.key"
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert run("keygen", "a", "--show").stdout == public
    path.chmod(0o644)
    assert "chmod 600" in run("keygen", "a", "--show", status=2).stderr
    path.write_text("not a key\n")
    assert "is not a secret key" in run("keygen", "a", "--show", status=2).stderr


@pytest.mark.parametrize("topology", ["democratic", "hierarchical", "tetrahedral"])
@pytest.mark.parametrize("count", [1, 2, 10, 23])
def test_the_picture_has_every_node_in_view_and_apart(run, tmp_path, topology, count):
    run("init", ".", "--topology", topology, "--nodes", str(count))
    run("topology", "--cluster", "cluster.yaml", "--svg", "loops.svg")
    picture = xml.parse(tmp_path / "loops.svg").getroot()
    groups = picture.findall(f"{SVG}g")
    assert [group.findtext(f"{SVG}text") for group in groups] == [f"n{i + 1}" for i in range(count)]

    sides = ("x", "y", "width", "height")
    boxes = [[float(group.find(f"{SVG}rect").get(side)) for side in sides] for group in groups]
    for x, y, width, height in boxes:
        assert 0 < x < float(picture.get("width")) - width
        assert 0 < y < float(picture.get("height")) - height
    for one, other in itertools.combinations(boxes, 2):
        assert abs(one[0] - other[0]) > one[2] or abs(one[1] - other[1]) > one[3]

    arrows = picture.findall(f"{SVG}path[@class='loop']")
    assert len(arrows) == sum(loop.count("->") for loop in table(run, ".")[1])
