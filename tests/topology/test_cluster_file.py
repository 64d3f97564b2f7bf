"""cluster.yaml as people write it, and miswrite it."""

import re

import pytest

from tests.harness import ROOT


def key(number):
    return "".join(f"0{digit}" for digit in f"{number:020}")


GOOD = f"""\
name: county
topology: hierarchical
nodes:
  - {{name: hub, address: "hub.example:7400", key: "{key(1)}", store: true, workers: 0}}
  - {{name: east, address: "east.example:7400", key: "{key(2)}", parent: hub}}
  - name: west
    address: west.example:7400
    key: "{key(3)}"
    parent: hub
users:
  - {{name: admin, key: "{key(4)}"}}
"""

DRAWN = """\
county: hierarchical, 3 nodes (1 with the store), 1 user

node    address            workers  store
hub     hub.example:7400         0  yes
east    east.example:7400     auto
west    west.example:7400     auto

parent  loop
-       hub
hub     east -> west -> east
"""


@pytest.fixture
def check(run, tmp_path):
    def check(contents, status=0):
        (tmp_path / "c.yaml").write_bytes(
            contents if type(contents) is bytes else contents.encode()
        )
        return run("topology", "--cluster", "c.yaml", status=status)

    return check


SAVED = {
    "plain": GOOD,
    "byte-order mark": GOOD.encode("utf-8-sig"),
    "UTF-16 and CRLF": GOOD.replace("\n", "\r\n").encode("utf-16"),
    "no-break spaces": GOOD.replace(" ", "\u00a0"),
    "document marks": f"---\n{GOOD}---\n",
    "capitals": GOOD.replace("true", "Yes").replace("hierarchical", "Hierarchical"),
}


@pytest.mark.parametrize("way", SAVED)
def test_reads_the_file_however_it_was_saved(check, way):
    assert check(SAVED[way]).stdout == DRAWN


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("topology:", "topolgy:", 2, "'topolgy' in the cluster; did you mean 'topology'?"),
        ("hierarchical", "ring", 2, "unknown topology 'ring'"),
        ("hierarchical", "democratic", 5, "'parent' belongs to the hierarchical"),
        ("name: county\n", "", 1, "needs the field 'name'"),
        ("users:", "name: again\nusers:", 10, "'name' is repeated"),
        ("workers: 0", "workers: 0, workers: 1", 4, "'workers' is repeated"),
        ("workers: 0", "colour: red", 4, "its fields are name, key, address"),
        ("workers: 0", "workers:0", 4, "space after the colon"),
        ("workers: 0", "workers: -1", 4, "whole number from 0 to 4096, not '-1'"),
        ("workers: 0", "workers: 1.5", 4, "whole number"),
        ("workers: 0", "workers: 99999999999999999999", 4, "whole number"),
        ("workers: 0", "workers: ", 4, "'workers' needs a value"),
        ("workers: 0", "memory: 16", 4, "such as 512M"),
        ("workers: 0", "data: ~/flex", 4, "'~'"),
        ("workers: 0", "listen: 7400", 4, "a host and a port"),
        ("workers: 0", "parent: west", 9, "cycle: west -> hub -> west"),
        ("workers: 0", "parent: hub", 4, "cycle: hub -> hub"),
        ("store: true", "store: maybe", 4, "true or false"),
        ("store: true", "store: false", 4, "no node holds the store"),
        ("name: west", "name: east", 6, "'east' is repeated; it is also on line 5"),
        ("name: admin", "name: hub", 11, "'hub' is repeated"),
        ("name: west", "name: ../west", 6, "a name starts with"),
        ("name: west", "name: w" + "e" * 63, 6, "at most 63"),
        ("name: west", 'name: "we\\0st"', 6, "control character"),
        ("west.example:7400", "EAST.example:7400", 7, "repeated; 'east' has it on line 5"),
        ("west.example:7400", "west.example", 7, "the port is missing"),
        ("west.example:7400", "west.example:65536", 7, "from 1 to 65535"),
        ("west.example:7400", "tcp://west:7400", 7, "no scheme"),
        ("west.example:7400", "fe80::1:7400", 7, "in brackets"),
        ("west.example:7400", "10.0.0.256:7400", 7, "not an address"),
        ("west.example:7400", "0.0.0.0:7400", 7, "as 'listen'"),
        ("    address: west.example:7400\n", "", 6, "needs the field 'address'"),
        (key(3), key(2), 8, "key is repeated; 'east' has it on line 5"),
        (key(4), key(1), 11, "key is repeated; 'hub'"),
        (key(3), key(3)[1:], 8, "not a public key"),
        (key(3), "#" * 40, 8, "not a public key"),
        (f'"{key(3)}"', f"“{key(3)}”", 8, "straight double quotes"),
        (f'"{key(3)}"', "@" + key(3)[1:], 8, "straight double quotes"),
        ("    parent: hub", "    parent: eats", 9, "unknown parent 'eats'"),
        ("    parent: hub", "    parent: hubb", 9, "did you mean 'hub'?"),
        ("    parent: hub", "\tparent: hub", 9, "not tabs"),
        ("  - {name: admin", "  {name: admin", 11, "must be a list"),
        ("users:", "keep_jobs_days: 0\nusers:", 10, "above 0"),
        ("users:", "---\nusers:", 11, "a second document"),
        ("users:", "# éééééééééééé\nusers:\n  - admin", 12, "write a user as fields"),
        ("county", "[" * 100_000, 1, "nested too deeply"),
        (GOOD, "", 1, "the file is empty"),
        (GOOD, "name: a\ntopology: democratic\nnodes:\n", 3, "at least one node"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_mistake_is_named_with_its_line(check, old, new, line, words):
    assert old in GOOD
    done = check(GOOD.replace(old, new, 1), status=2)
    first = done.stderr.splitlines()[0]
    assert re.match(rf"c\.yaml:{line}:\d+: error: ", first)
    assert words in first
    assert done.stdout == ""


def test_a_legacy_code_page_is_refused_at_its_first_odd_letter(check):
    done = check((GOOD + "# café\n").encode("cp1252"), status=2)
    assert done.stderr.startswith("c.yaml:12:6: error: this is not UTF-8")


def test_the_limit_on_nodes(check):
    def cluster(count):
        nodes = (
            f'- {{name: n{i}, address: "h:{i}", key: "{key(i)}", store: true}}\n'
            for i in range(1, count + 1)
        )
        return "name: big\ntopology: tetrahedral\nnodes:\n" + "".join(nodes)

    assert "4096 nodes" in check(cluster(4096)).stdout
    assert "4100:3: error: a cluster has at most 4096" in check(cluster(4097), status=2).stderr


def test_a_missing_file(run):
    assert "c.yaml: No such file" in run("topology", "--cluster", "c.yaml", status=2).stderr


@pytest.mark.parametrize("topology", ["democratic", "hierarchical", "tetrahedral"])
def test_the_examples_are_valid(run, topology):
    done = run("topology", "--cluster", ROOT / "examples" / "clusters" / f"{topology}.yaml")
    assert f": {topology}, " in done.stdout
