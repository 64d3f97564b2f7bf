"""Mistakes that the compiler finds before anything runs, each with its place and its advice."""

import subprocess

import pytest

MISTAKES = [
    ("print(1)", "1:1", "Show <- x"),
    ("x <- True", "1:6", "write true"),
    ("x <- resource('bed', 1)", "1:16", 'double quotes: "bed"'),
    ("hold 5 # minutes", "1:10", "a comment starts with ..."),
    ("x <- round(1.5, digits=1)", "1:17", "digits: value"),
    ("to f() count <- 1", "1:8", "new count <-"),
    ("to f() [ Show <- y; new y ]", "1:18", "declared only further down"),
    ("if true then [ new y <- 1 ]\nShow <- y", "2:9", "unknown name 'y'"),
    ("x <- exponental(1)", "1:6", "did you mean 'exponential'?"),
    ("x <- _show(1)", "1:6", "unknown name"),
    ("x <- Show", "1:6", "only assigned to"),
    ("new a; new a", "1:12", "declared twice"),
    ("to f(a) [ new a ]", "1:15", "declared twice"),
    ("to f() 1\nto f() 2", "2:4", "declared twice"),
    ("break", "1:1", "only in a loop"),
    ("while true do act [ continue ]", "1:21", "only in a loop of its own"),
    ("for i in 1 to 2 do every 1 do break", "1:31", "'return' ends this turn"),
    ("return 1", "1:1", "only in a procedure"),
    ("to f(a: self) 1", "1:6", "cannot use 'self'"),
    ("use 1 with priorty: 1 for 1", "1:12", "did you mean 'priority'?"),
    ("layer l [ to f() 1 ]", "1:14", "only redefine a top-level procedure"),
    ("f <- 'now'\nlayer l [ to f() 1 ]", "2:14", "defined with 'to'"),
    ("to f() pass()", "1:8", "only in a layer's procedure"),
    ("x <- max(" + "1, " * 251 + ")", "1:6", "at most 250 arguments"),
    ("to f() [" + "".join(f"new a{i}\n" for i in range(20_001)) + "]", "20001:5", "at most 20000"),
]


@pytest.mark.parametrize(("source", "place", "advice"), MISTAKES, ids=[m[0][:30] for m in MISTAKES])
def test_mistake(flexm, tmp_path, source, place, advice):
    (tmp_path / "m.flex").write_text(source)
    done = subprocess.run([flexm, "check", "m.flex"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.startswith(f"m.flex:{place}: error: ")
    assert advice in done.stderr.splitlines()[0]


def test_check_lists_parameters_and_layers_without_running(flexm, tmp_path):
    (tmp_path / "m.flex").write_text(
        'param n <- 2 * 3 in 1 to 20 by 1\nparam day <- "mon" in ["mon", "tue"]\n'
        "param m <- n + 1\nto f() 1\nlayer night [ to f() 2 ]\nShow <- 1 / 0\n"
    )
    done = subprocess.run([flexm, "check", "m.flex"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [
        "m.flex compiles.",
        "param n <- 6 in 1 to 20 by 1",
        'param day <- "mon" in ["mon", "tue"]',
        "param m <- (computed)",
        "layer night",
    ]
