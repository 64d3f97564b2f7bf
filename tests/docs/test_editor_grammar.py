"""The TextMate grammar must keep up with the lexer."""

import json
import re

import pytest

from tests.harness import ROOT

GRAMMAR = json.loads((ROOT / "docs/editors/flex.tmLanguage.json").read_text(encoding="utf-8"))
LEXER = (ROOT / "node/language/lexer.h").read_text(encoding="utf-8")
RESERVED = re.findall(r'X\([A-Z]+, "(\w+)"\)', LEXER)


def scopes(line):
    """Each coloured piece of a line, found as an editor does: the earliest match wins."""
    pieces, offset = [], 0
    while True:
        found = [
            (match, rule)
            for rule in GRAMMAR["patterns"]
            if (match := re.compile(rule["match"]).search(line, offset))
        ]
        if not found:
            return pieces
        match, rule = min(found, key=lambda pair: pair[0].start())
        if "name" in rule:
            pieces.append((match[0], rule["name"].split(".")[0]))
        for group, capture in rule.get("captures", {}).items():
            pieces.append((match[int(group)], capture["name"].split(".")[0]))
        offset = match.end()


def test_every_reserved_word_is_coloured():
    assert len(RESERVED) >= 36
    for word in RESERVED:
        assert [text for text, _ in scopes(f"x {word} y")] == [word]
        assert scopes(f"{word}s") == []
        assert scopes(f"x.{word}") == []


def test_the_manual_lists_every_reserved_word():
    manual = (ROOT / "docs/language.md").read_text(encoding="utf-8")
    assert re.search(r"`(act and .*?)`", manual, re.DOTALL)[1].split() == RESERVED


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("x ... if ... y", [("... if ...", "comment")]),
        ("x … if ...y", [("… if ...y", "comment")]),
        ('"a ""b"" \\" ..." x', [('"a ""b"" \\" ..."', "string")]),
        ("x ← 1_000.5e3", [("←", "keyword"), ("1_000.5e3", "constant")]),
        ("bed2", []),
        ("to größe(", [("to", "storage"), ("größe", "entity")]),
        ("x to f(", [("to", "keyword"), ("f", "entity")]),
        ("layer night", [("layer", "keyword")]),
        ("layer := x", [(":=", "keyword")]),
    ],
)
def test_lines_are_coloured_as_they_are_read(line, expected):
    assert scopes(line) == expected
