"""FALSE does what its manual says."""

import math
import random

import pytest


def printed(example, program, typed=""):
    done = example("false", program=program, typed=typed)
    assert done.stderr == ""
    return done.stdout


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("", ""),
        ("\ufeff1\u00a02 3", ""),
        ('"Hello, World!\n"', "Hello, World!\n"),
        ('" a {b} [c] "10,10,"d"', " a {b} [c] \n\nd\n"),
        ('{ a [ comment " }1.{ { }2.\r\n\t3.', "123\n"),
        ("1 2 3@...", "132\n"),
        ("1 2\\..1 2%.3$..", "12133\n"),
        ("7 8 9 2ø.0O.1O....", "798987\n"),
        ('"a"ß"b"B', "ab\n"),
        ("'A.' .'[,'],'{,'\",'','é,", "6532[]{\"'é\n"),
        ('[\'],\'","]"{]}]!', ']"]\n'),
        ("1 1=.1 2=.2 1>.1 2>.1_ 0>.0~.1_~.", "-10-100-10\n"),
        ("z;. 5a: a;a;*. a b: 9b;: a;.", "0259\n"),
        ("[1+]i: 1i;!i;!. [[7.]]!!", "37\n"),
        ('5["y"]?0["n"]?', "y\n"),
        ("3[$][$.1-]#", "321\n"),
        ("2147483647 1+.", "-2147483648\n"),
        ("[$1>[$1-f;!*]?]f: 12f;!.", "479001600\n"),
        ("[$1>[1-$f;!\\1-f;!+]?]f: 20f;!.", "6765\n"),
        ("[$[$1-s;!+]?]s: 20000s;!.", "200010000\n"),
    ],
)
def test_programs(example, program, expected):
    assert printed(example, program) == expected


def test_arithmetic_is_that_of_32_bits(example):
    def literal(n):
        return f"{abs(n)}_" if n < 0 else f"{n} "

    chance = random.Random(1)
    program, expected = "", []
    for _ in range(100):
        a, b = (chance.randrange(-(2**bits), 2**bits) or 1 for bits in chance.sample(range(32), 2))
        results = {"+": a + b, "-": a - b, "*": a * b, "/": int(a / b), "&": a & b, "|": a | b}
        for sign, result in results.items():
            program += f"{literal(a)}{literal(b)}{sign}.10,"
            expected.append(str((result + 2**31) % 2**32 - 2**31))
    assert printed(example, program).split() == expected


def test_input_comes_a_character_at_a_time_and_ends_in_minus_one(example):
    typed = "007\n  1e3 \n\ncafé\n"
    assert printed(example, "[^$1_=~][,]#", typed) == typed
    assert printed(example, "^.^.") == "-1-1\n"


def test_the_default_shows_the_odd_numbers_of_pascals_triangle(example):
    rows = [" ".join(" *"[math.comb(n, k) % 2] for k in range(n + 1)) for n in range(16)]
    assert example("false").stdout.splitlines() == [row.center(31).rstrip() for row in rows]


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("1+", "line 1, column 2, at +: the stack is empty"),
        ('"é"\n [1 0/]!', "line 2, column 6, at /: division by zero"),
        ("1!", "at !: it needs a function, but got the number 1"),
        ("a 1+", "it needs a number, but got the variable a"),
        ("1 2:", "it needs a variable, but got the number 2"),
        ("[][]#", "at #: the stack is empty"),
        ("1 5ø", "it asks for item 5, but the stack's go from 0 to 0"),
        ("1 [2", "column 3, at [: this function has no ]"),
        ("1]", "column 2, at ]: no function is open"),
        ('1 "a', 'column 3, at ": this string has no closing quote'),
        ("{a", "this comment has no end"),
        ("'", "a character must follow"),
        ("1 2<", "at <: there is no such operator"),
        ("55296,", "no character is 55296"),
        ("1`", "machine code"),
        ("[f;!]f: f;!", "200,000"),
    ],
)
def test_mistakes(example, program, message):
    assert message in example("false", program=program, status=1).stderr


def test_what_was_printed_before_a_mistake_is_not_lost(example):
    assert example("false", program='"so far"%', status=1).stdout == "so far\n"
