"""Programs that are refused. `§` marks where the caret must point."""

import re
import subprocess

import pytest

FROM_OTHER_LANGUAGES = [
    ("x <- 1\nif x §== 1 then Show <- x", "single '='"),
    ("§# the clinic's doctors cost $5", "a comment starts with '...'"),
    ("x <- 1\n§#! not on the first line", "a comment starts with '...'"),
    ("minutes <- 1\nx <- 5 §# minutes", "a comment starts with '...'"),
    ("new x <- -5 §# minutes", "a comment starts with '...'"),
    ("param x <- 5 §# minutes", "a comment starts with '...'"),
    ("hold 5 # minutes §per patient", "start it with '...'"),
    ("x <- 0.1 # 10§% of them", "start it with '...'"),
    ("stop() §# done", "a comment starts with '...'"),
    ("x <- 1 §// minutes", "a comment starts with '...'"),
    ("... wait ... §then see", "no longer comment"),
    ("  ... 1, 2, … §and so on", "no longer comment"),
    ("x <- 1\nif x < 2 [ x §<- 2 ]", "write 'then' before it"),
    ("x <- 1\nwhile x < 2 [ x §<- 2 ]", "write 'do' before it"),
    ("for x in [1, 2] [ Show §<- x ]", "write 'do' before it"),
    ("for k§, v in {a: 1} do Show <- k", "v in values(r)"),
    ("a§, b <- 1, 2", "a <- 1; b <- 2"),
    ('Show <- "a"§, 1', "join them with '#'"),
    ("hold 5 §minutes", "a time has no unit"),
    ("r <- < digit§+ >", "one or more is a *( a )"),
    ("r <- < digit§? >", "( a | none )"),
    ("x <- §expovariate(2)", "a mean and not a rate"),
    ("Show <- §circle(0, 0, 1)", "arc(x, y, radius)"),
    ("§/* note */", "a comment starts with '...'"),
    ("def §patient(env):\n    pass", "with 'to'"),
    ("f <- function(x) §{ x }", "with 'to'"),
    ("to f() [ yield §env.timeout(5) ]", "hold 5"),
    ("x <- yield §5", "'leave'"),
    ('print §"hello"', "Show <- x"),
    ('Show §"hello"', "Show <- x"),
    ("wait §5", "hold 5"),
    ("hold §for 5", "hold 5"),
    ("Show <- §“ward”", "straight quotes"),
    ("Show <- §‘ward’", "straight double quotes"),
    ('Show <- §"ward”', "straight quote"),
    ("Show <- 'two §words'", "double quotes"),
    ("Show <- split(\"a\", '§, ')", "double quotes"),
    ("r <- {§'a': 1}", "double quotes"),
    ("x <- 1\nif x§<-1 then Show <- x", "x < -1"),
    ("x <- 1\nwhile x§<-1 do x <- 0", "x < -1"),
    ("x <- 1\nhold until x§<-1", "x < -1"),
    ("x <- 1\nShow <- x§<-1", "x < -1"),
    ("x <- 1\nShow <- [true and x§<-1]", "x < -1"),
    ("x <- 1\nx §+= 1", "x <- x + 1"),
    ("x <- 1\nx §-= 1", "x <- x - 1"),
    ("x <- 1\nx§++", "x <- x + 1"),
    ("x §<<- 1", "assign with '<-'"),
    ("1 §-> x", "right to left"),
    ("x <- 1§..5", "1 to 10"),
    ("x <- 2 §** 3", "'^'"),
    ("x <- 7 §% 2", "'mod'"),
    ("x <- true §&& false", "'and'"),
    ("x <- true §|| false", "'or'"),
    ("x <- §!true", "'not'"),
    ("x <- 1 §<> 2", "'!='"),
    ("x <- 1 §– 2", "keyboard's '-'"),
    ("x <- 1 §not in [2]", "not (x in y)"),
    ("for i in 1§:10 do Show <- i", "1 to 10"),
    ("x <- 1§,000", "1_000"),
    ("x <- ward§$beds", "patient.age"),
    ("if true§:\n  Show <- 1", "several in [ ]"),
    ("to f()§:\n  Show <- 1", "several in [ ]"),
    ("if (true) §{ Show <- 1 }", "several in [ ]"),
    ("if true then { x §<- 1 }", "several in [ ]"),
    ("if true then 1\nelif §false then 2", "else if"),
    ("f <- lambda §x: x", "':x. x + 1'"),
    ("new x §= 1", "'<-'"),
    ("param x §= 1", "'<-'"),
    ("to f(a §= 1) a", "colon"),
    ("import §simpy", "needs no import"),
    ("§with doctor.request() as r:", "use doctor do"),
    ('§"""A model of\na clinic."""', "'...'"),
]

FACTS_AND_HOLES = [
    ("x <- 1\nif x §is none then Show <- 1", "x = none"),
    ("r <- {}\nShow <- r.open §is true", "is (true)"),
    ("r <- {}\nmake open•r §≡ false", "is (false)"),
    ("x <- 1\nShow <- x §is not none", "x != y"),
    ("x <- 1\nShow <- x §is 1", "x = y"),
    ('make "a".b is §?', "whole fact"),
    ("x <- §?", "'?' stands only"),
    ("x <- {a: §?}", "'?' stands only"),
    ("x <- [1][§?]", "'?' stands only"),
    ("x <- abs(§? + 1)", "'?' stands only"),
    ("x <- §?.a", "'?' stands only"),
    ("r <- {}\nx <- r.§?", "'?' stands only"),
    ("act §abs(?)", "all of the arguments"),
]

UNUSED_VALUES = [
    ("beds <- 1\nbeds §= 2", "'<-'"),
    ("r <- {}\nr.a §= 2\nShow <- r", "'<-'"),
    ("beds <- 1\nif true then beds §= 2", "'<-'"),
    ("beds <- 1\nto f() [ beds §= 2; 1 ]", "'<-'"),
    ("beds <- 1\nto f() for i in [1] do beds §= 2", "'<-'"),
    ("beds <- 1\nevery 5 do beds §= 2", "'<-'"),
    ("beds <- 1\nwhen now > 1 do beds §= 2", "'<-'"),
    ("beds <- 1\nact [ hold 1; beds §= 2 ]", "'<-'"),
    ("beds <- 1\ntry 1 on error e beds §= 2", "'<-'"),
    ("r <- < number:a *( number:b [a §= a + b] ) [a] >", "'<-'"),
    ("x <- 1\nx §+ 1", "not used"),
    ("x <- 1\nx §< -1", "not used"),
    ("x <- 1\n§-x", "not used"),
    ("§not true", "not used"),
    ("stop() §and stop()", "not used"),
    ("1 §to 3", "not used"),
    ("b <- bag()\n§take(b, ?)", "makes a procedure"),
    ("b <- bag()\n§take(b, pattern: ?)", "makes a procedure"),
    ('"bob".son §is "Bill"', "'make'"),
    ("to f(a, b) [\n  a\n  §- b\n]", "'-' and a space"),
    ("to f(a) [ §- a ]", "'-' and a space"),
    ("x <- if true then §- 1 else 1", "'-' and a space"),
    ("x <- 1\n  §+ 2", "end it with the operator"),
]

LAYOUT = [
    ("if true then\n  if false then Show <- 1\n§else Show <- 2", "'else'"),
    ("if true then\n\tif false then [\n\t\tShow <- 1\n\t]\n§else Show <- 2", "'else'"),
    ("to f()\n  x <- if true then 1\n §else 2", "'else'"),
    ("if true then\n  Show <- 1\n  Show <- 2\n§else Show <- 3", "several in [ ]"),
    ("while true§\ndo break", "expected 'do'"),
    ("hold§\n5", "the line ends"),
    ("x <- 1 +§", "the program ends"),
    ("to f() §[\n  Show <- 1\n", "never closed"),
    ("f <- §':x. x", "never closed"),
    ("Show <- max(1, 2\n§Show <- 3", "line 1"),
    ("Show <- 1§)", "nothing to close"),
    ("Show <- 1 §Show <- 2", "the end of the statement"),
    ("x <- if true then [1; 2] §+ 3", "after the body"),
    ("try Show <- 1§", "'on error'"),
    ("try 1 on §failure e 2", "'error' or 'interrupt'"),
    ("use r for 5 §with priority: 1", "'with' comes before 'for'"),
    ("use r§", "'for' and a time"),
    ("act §hold 5", "act [ hold 5 ]"),
    ("§act Show <- 1", "brackets"),
]

TOKENS = [
    ("x <- §5min", "no units"),
    ("x <- §1_", "run into a word"),
    ("x <- §1e999", "too large"),
    ("x <- 5.§", "digits"),
    ('x <- §"open\nShow <- "x"', "no closing"),
    ('x <- §"C:\\data"', "backslash"),
    ("x <- 1 §~ 2", "no meaning"),
    ("x <- §\u200b1", "U+200B"),
    ("§by <- 1", "reserved"),
    ("§now <- 1", "reserved"),
    ("new §to", "reserved"),
    ("to f(§use) 1", "reserved"),
    ("f(1) §<- 2", "assigns only to"),
    ("x <- §@1", "'@' goes before"),
    ("x <- 1 in [1] §= true", "parentheses"),
    ("x <- 1 to 2 §to 3", "one end"),
    ("x <- true = §not false", "parentheses"),
    ("round(x: 1, §2)", "cannot follow a named one"),
    ("round(x: 1, §x: 2)", "twice"),
    ('r <- {a: 1, §"a": 2}', "twice"),
]

PLACES = [
    ("to f() [ §param n <- 1 ]", "top level"),
    ("if true then §param n <- 1", "top level"),
    ("f <- '§import \"a.flex\"'", "top level"),
    ("to f() §layer a []", "top level"),
    ('act [ §syntax < "a" [ 1 ] > ]', "top level"),
    ("layer a [ §x <- 1 ]", "only procedures"),
    ('import §"missing.flex"', "missing.flex"),
]

RULES_AND_FORMS = [
    ("r <- < §>", "an item"),
    ('r <- < "a" | §>', "an item"),
    ('r <- < *§"a" >', "*( item )"),
    ('r <- < "a"§+ >', "another item"),
    ('r <- < "a" [§return 1] >', "cannot leave"),
    ('while true do r <- < *( "a" [§break] ) >', "cannot leave"),
    ("syntax < §expr:x [ x ] >", "opens with a word"),
    ('syntax < §"if" [ 1 ] >', "not reserved"),
    ('syntax < "a" §number:n [ n ] >', "expr:x"),
    ('syntax < "a" expr:x §>', "template"),
    ('syntax < "a" expr:x §name:x [ x ] >', "already"),
    ('syntax < "again" expr:x [ §again x ] >', "cannot use itself"),
    ('syntax < "a" expr:n "times" body:b [ b ] >\na 2 §time 1', "a EXPRESSION times BODY"),
    ('syntax < "a" body:b [ b ] >\na [\n  x <- 1 §== 2\n]', "single '='"),
    ('syntax < "zero" expr:x [ x <- 0 ] >\nzero §5', "must be a name"),
    ('syntax < "make_one" expr:x [ new x ] >\nmake_one §5', "must be a name"),
    ('syntax < "zero" name:x [ x = 0 ] >\ny <- 1\n§zero y', "'<-'"),
    ('syntax < "a" [ §param n <- 1 ] >', "top level"),
]

# These parse, and are caught when names are resolved or as they run.
AFTER_PARSING = [
    ("§print(1)", "Show"),
    ("v <- [1]\nShow <- v§[0]", "1"),
    ("Show <- '§ward'", "double quotes"),
    ("ward <- 1\nr <- §resource('ward', 1)", "double quotes"),
    ("x <- §True", "true"),
    ("§wait(5)", "hold"),
    ("hold 5 # §minutes", "..."),
    ("Show <- round(1.25, §digits = 1)", ":"),
]


@pytest.mark.parametrize(
    ("marked", "advice"),
    FROM_OTHER_LANGUAGES
    + FACTS_AND_HOLES
    + UNUSED_VALUES
    + LAYOUT
    + TOKENS
    + PLACES
    + RULES_AND_FORMS
    + AFTER_PARSING,
)
def test_mistake_is_named(flexm, tmp_path, marked, advice):
    before, after = marked.split("§")
    (tmp_path / "m.flex").write_text(before + after + "\n", encoding="utf-8")
    done = subprocess.run([flexm, "run", "m.flex"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")

    lines = before.split("\n")
    message, shown_line, caret = done.stderr.split("\n")[:3]
    assert message.startswith(f"m.flex:{len(lines)}:{len(lines[-1]) + 1}: error: "), done.stderr
    assert advice in message.split(": error: ")[1]
    assert shown_line == "  " + lines[-1] + after.split("\n")[0]
    assert caret == "  " + re.sub(r"[^\t]", " ", lines[-1]) + "^"
