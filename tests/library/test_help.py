"""The reference to the built-ins is whole, and says what the built-ins do."""

import re
import subprocess

import pytest


def call(flexm, *arguments, status=0):
    done = subprocess.run([flexm, *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


@pytest.fixture(scope="module")
def reference(flexm):
    return call(flexm, "help").stdout


@pytest.fixture(scope="module")
def entries(reference):
    """The name, signatures and text of each built-in."""
    return re.findall(r"^- (?=`(\w+))(.*)\n((?:  .*\n)*)", reference, re.MULTILINE)


def test_every_built_in_has_a_sentence_of_help(reference, entries):
    assert len(entries) == reference.count("\n- ") > 70
    assert [name for name, _, text in entries if not re.search(r"\w.*\.$", text.strip())] == []


def test_each_built_in_and_subject_comes_once(reference, entries):
    for names in [name for name, _, _ in entries], re.findall(r"^## (.*)", reference, re.MULTILINE):
        assert sorted(names) == sorted(set(names))


def test_nothing_private_is_shown(reference):
    assert not re.search(r"\b_\w", reference)


def test_a_program_can_name_all_that_is_listed(flexm, entries, tmp_path):
    names = [name for name, _, _ in entries]
    model = tmp_path / "names.flex"
    model.write_text("".join(f"Show <- {name} != none\n" for name in names))
    assert call(flexm, "run", model, "--format", "none").stdout == "true\n" * len(names)


@pytest.mark.parametrize(
    ("name", "signatures", "words"),
    [
        ("push", "`push(v, x)`", "at the end"),
        ("sort", "`sort(v, key: none)`", "if a procedure is given"),
        ("remove", "`remove(v, i)` or `remove(r, key)`", "constant time"),
        ("put", "`put(b, x)` or `put(s, n)`", "Puts the item"),
    ],
)
def test_one_built_in(flexm, name, signatures, words):
    first, rest = call(flexm, "help", name).stdout.split("\n", 1)
    assert first == signatures
    assert words in " ".join(rest.split())


def test_an_unknown_name_gets_the_nearest(flexm):
    assert "did you mean 'length'?" in call(flexm, "help", "lenght", status=2).stderr
    assert "no built-in named '_take'" in call(flexm, "help", "_take", status=2).stderr


def test_a_command_still_gets_its_own_help(flexm):
    assert call(flexm, "help", "run").stdout == call(flexm, "run", "--help").stdout
