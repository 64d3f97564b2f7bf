"""Source files as editors save them, and the limits on their size and shape."""

import codecs
import subprocess

import pytest

MIB = 1 << 20
PROGRAM = '#!/usr/bin/env flexm\nto größe(x) [\n  x ↑ 2 ... squared\n]\nShow ← "é😀" # größe(3)\n'


@pytest.fixture
def run(flexm, tmp_path):
    def run(source, **other_files):
        for name, contents in {"m": source, **other_files}.items():
            saved = contents if isinstance(contents, bytes) else contents.encode()
            (tmp_path / f"{name}.flex").write_bytes(saved)
        command = [flexm, "run", "m.flex", "--format", "none"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")

    return run


def assert_shows(done, output):
    assert (done.returncode, done.stdout, done.stderr) == (0, output + "\n", "")


def assert_refused(done, place, cause):
    assert done.returncode == 1
    assert done.stderr.startswith(place), done.stderr
    assert cause in done.stderr.split("\n")[0]


SAVED = {
    "utf-8": str.encode,
    "marked": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16-le": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no-break": lambda text: text.replace(" ", "\u00a0").encode(),
    "narrow-no-break": lambda text: text.replace(" ", "\u202f").encode(),
    "no-last-line-end": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_reads_the_same(run, way):
    save = SAVED[way]
    assert_shows(run(save(PROGRAM)), "é😀9")
    assert_shows(run('import "other.flex"', other=save(PROGRAM)), "é😀9")
    assert_refused(run(save(PROGRAM + "größe == 1\n")), "m.flex:6:7:", "'='")


def test_a_no_break_space_in_a_text_is_kept(run):
    assert_shows(run('Show <- code("\u00a0")'), "160")


@pytest.mark.parametrize("source", ["", "\n\n", "... only a comment", "#!flexm", codecs.BOM_UTF8])
def test_a_program_may_be_empty(run, source):
    done = run(source)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize(
    ("saved", "place"),
    [
        ('x <- 1\nShow <- "café"'.encode("cp1252"), "m.flex:2:13:"),
        ("x <- 1".encode("utf-16-le"), "m.flex:1:2:"),
        (b"x <- 1\n\0", "m.flex:2:1:"),
    ],
)
def test_other_encodings_are_refused_at_the_fault(run, saved, place):
    assert_refused(run(saved), place, "UTF-8")


def test_an_error_in_an_import_names_that_file(run):
    assert_refused(run('import "ward.flex"', ward="\nbeds = 2"), "ward.flex:2:6:", "'<-'")
    assert_refused(run('import "ward.flex"', ward='\nfail("no")'), "ward.flex:2:1:", "no")


def padded(statement, size):
    return f"{statement} ... ".ljust(size, "x")


def test_source_stops_at_16_mib(run):
    assert_shows(run(padded("Show <- 1", 16 * MIB)), "1")
    done = run(padded("Show <- 1", 16 * MIB + 1))
    assert (done.returncode, done.stdout) == (1, "")
    assert "16 MiB" in done.stderr


def test_imports_count_toward_the_size(run):
    done = run(padded('import "other.flex"', 9 * MIB), other=padded("x <- 1", 9 * MIB))
    assert_refused(done, "other.flex:1:1:", "16 MiB")


NESTINGS = {
    "parentheses": lambda n: "Show <- " + "(" * n + "1" + ")" * n,
    "calls": lambda n: "Show <- " + "abs(" * n + "1" + ")" * n,
    "bodies": lambda n: "if true then [\n" * n + "Show <- 1" + "\n]" * n,
    "procedures": lambda n: "to f() [ " * n + "Show <- 1" + " ]; f()" * n,
    "quotes": lambda n: "f <- " + "':x. " * n + "1" + "'" * n + "\nShow <- f" + "(0)" * n,
    "processes": lambda n: "act [ " * n + "Show <- 1" + " ]" * n,
    "groups": lambda n: f'r <- <{"(" * (n - 1)}number{")" * (n - 1)}>\nShow <- parse(r, "1")',
    "uses of forms": lambda n: 'syntax < "w" body:b [ b ] >\n' + "w " * n + "Show <- 1",
    "forms in templates": lambda n: (
        'syntax < "f1" [ Show <- 1 ] >\n'
        + "".join(f'syntax < "f{i + 1}" [ f{i} ] >\n' for i in range(1, n))
        + f"f{n}"
    ),
}


@pytest.mark.parametrize("kind", NESTINGS)
def test_nesting_stops_at_200(run, kind):
    assert_shows(run(NESTINGS[kind](200)), "1")
    assert_refused(run(NESTINGS[kind](201)), "m.flex:", "200")
    assert_refused(run(NESTINGS[kind](50_000)), "m.flex:", "200")


def test_imports_nest_200_deep(run):
    chain = {f"f{i}": f'import "f{i + 1}.flex"' for i in range(1, 300)}
    assert_shows(run('import "f101.flex"', **chain, f300="Show <- 1"), "1")
    assert_refused(run('import "f1.flex"'), "f", "200")


def test_chains_are_not_nesting(run):
    assert_shows(run("Show <- 0" + " + 1" * 2000), "2000")
    choices = "".join(f"if x = {i} then {i}\nelse " for i in range(2000))
    assert_shows(run(f"x <- 1999\nShow <- {choices} none"), "1999")
    assert_refused(run("Show <- 0" + " + 1" * 100_000), "m.flex:1:", "too long a chain")


def test_long_lists_are_no_trouble(run):
    count = 70_000  # More than 16 bits can number.
    assert_shows(run(f"Show <- sum([{'1, ' * count}])"), str(count))
    assert_shows(run("x <- 0\n" + "x <- x + 1\n" * count + "Show <- x"), str(count))
    fields = "".join(f"f{i}: 1, " for i in range(count))
    assert_shows(run(f"Show <- length({{{fields}}})"), str(count))


def test_forms_cannot_expand_without_bound(run):
    doubling = 'syntax < "twice" body:b [ b; b ] >\n'
    assert_shows(run(doubling + "x <- 0\n" + "twice " * 10 + "x <- x + 1\nShow <- x"), "1024")
    assert_refused(run(doubling + "twice " * 100 + "stop()"), "m.flex:2:", "million")
    templates = "".join(f'syntax < "f{i + 1}" [ f{i}; f{i} ] >\n' for i in range(100))
    assert_refused(run('syntax < "f0" [ stop() ] >\n' + templates), "m.flex:", "million")


def test_forms_and_rules_have_bounds(run):
    forms = "".join(f'syntax < "f{i}" [ 1 ] >\n' for i in range(1001))
    assert_refused(run(forms), "m.flex:1001:", "1000 forms")
    assert_refused(run('syntax < "f"' + ' "a"' * 200 + " [ 1 ] >"), "m.flex:1:", "200 parts")
    labels = "".join(f" word:w{i}" for i in range(1001))
    assert_refused(run(f"r <- <{labels} >"), "m.flex:1:", "1000 values")


def test_a_rule_stops_at_the_limit_on_calls(run):
    done = run('nest <- < "(" nest >\nparse(nest, glue(vector(300_000, "("), ""))')
    assert_refused(done, "m.flex:1:", "200")
