"""LOGO does what Berkeley's does."""

import xml.etree.ElementTree as ElementTree

import pytest

# Each instruction, and the line that it prints.
LINES = r"""
print [a [b c]  d] => a [b c] d
show [a [b c] []] => [a [b c] []]
(print "a [b c] 1) => a b c 1
type "a type [b c] (type 1 2) print " => ab c12
PRINT "Hello,+World! ; a comment [ => Hello,+World!
print "|a [b| => a [b
(print "a\ b "\( "\;) => a b ( ;
print count "a\ b => 3
print [007 1.50 (a+b)] => 007 1.50 (a+b)
print 2+3*4-6/2 => 11
print (2 + 3) * 4 => 20
print 10 - 3 - 2 => 5
print 3 * -2 => -6
print - 3 + 4 => 1
print minus 3 + 4 => -7
print sum 3 -4 => -1
show (list 5-1 5 - 1 5 -1 (-1) (5)-1) => [4 4 5 -1 -1 4]
make "X 5 (print :x-1 -:x :X*:x thing "x 2--:x) => 4 -5 25 5 7
print sqrt 9 + 16 => 5
(print 1/3 0.1+0.2 7/2 6/2 1e3 .5) => 0.333333333333333 0.3 3.5 3 1000 0.5
(print 1+1=2 1<>1 2<=2 3>4 "a="A) => true false true false a="A
(print "a = "A "1.0 = 1 [a [1]] = [A [1]] [] = ") => true true true false
(print remainder -7 2 modulo -7 2 int -3.7 round 2.5 power 2 10 abs -1) => -1 1 -3 3 1024 1
(print sin 30 cos 90 arctan 1 (arctan -1 0) log10 1000) => 0.5 0 45 180 3
(print (sum 1 2 3) (product) (word "a 1 "b) bitand 12 10 bitxor -1 5) => 6 1 a1b 8 -6
(print first "abc last 123 bf "abc bl "abc count 1000 item 2 [a b]) => a 3 bc ab 4 b
print (bf 123) + 1 => 24
(show fput [a] [b] lput "a [b] fput "a "b list 1 [2]) => [[a] b] [b a] ab [1 [2]]
(show (se [a] "b [[c]]) reverse [1 2] member "b [a b c]) => [a b [c]] [2 1] [b c]
(show remove 1 [1 2 1] remdup [a b a] iseq 3 1 uppercase "a) => [2] [b a] [3 2 1] A
(print emptyp [] empty? "a wordp 1 listp "a numberp "12) => true false true false true
(print numberp "1_000 numberp "infinity numberp "-1e3) => false false true
(print memberp 2 [1 2] member? "z "abc namep "nope beforep "a "b) => true false false true
(print and 1<2 2<1 (or "false "false "true) not "TRUE) => false true false
print and [1 = 2] [1/0 = 1] => false
print ifelse 1 > 2 ["yes] ["no] => no
if 1 > 2 [print 1] [print 2] => 2
test 1 = 1 iffalse [print 1] iftrue [print 2] => 2
repeat 2 [repeat 2 [type repcount] type repcount] print [] => 121122
for [i 1 7 3] [type :i] for [i 2 :x-4] [type :i] print [] => 14721
make "n 0 while [:n < 3] [make "n :n+1] do.until [type :n] [1=1] print [] => 3
run se "print [1 + 2] => 3
print run [1 + 2] => 3
print case 2 [[[1] "one] [[2 3] "few] [else "many]] => few
(show map [? * ?] [1 2] filter [? > 1] [1 2 3] reduce "sum [1 2 3]) => [1 4] [2 3] 6
(show (map [?1 + ?2] [1 2] [3 4]) apply [[a b] :a - :b] [5 1] find [? > 1] [1 2]) => [4 6] 4 2
foreach [a b] [(type # ?)] print [] => 1a2b
make "a array 2 setitem 1 :a "x (show :a item 2 {p q}) => {x []} q
pprop "bo "age 4 (show gprop "bo "age gprop "bo "hat plist "bo) => 4 [] [age 4]
make "m mdarray [2 2] mdsetitem [2 1] :m 7 (show :m mditem [2 1] :m) => {{[] []} {7 []}} 7
(show cascade 3 [? * #] 2 cascade [? > 9] [? * 2] 1 rseq 0 1 3) => 12 16 [0 0.5 1]
make "s [] push "s 1 queue "s 2 (show pop "s :s) => 1 [2]
print catch "out [repeat 9 [if repcount = 3 [(throw "out repcount)]]] => 3
catch "error [print 1/0] print item 2 error => / doesn't like 0 as input
to sq :n output :n * :n end print sq 3 + 1 => 16
define "inc [[n] [output :n + 1]] print inc 1 => 2
repeat 4 [fd 100 rt 90] (show pos heading) => [0 0] 0
rt 90 fd 50 lt 120 pu bk 10 (print xcor heading pendownp) => 55 330 false
home setxy 30 -30 print towards [0 0] => 315
""".strip().splitlines()

PROCEDURES = """
to outer :x
  local "y
  make "y 2
  inner
  print :x
end

to inner
  print :x + :y
  make "x 10
end

to first.even :numbers
  foreach :numbers [if 0 = remainder ? 2 [output ?]]
  output "none
end

to countdown :n
  repeat 2 [if :n = 0 [stop]]
  type :n
  countdown :n - 1
end

to fib :n
  output ifelse :n < 2 [:n] [(fib :n-1) + fib :n-2]
end

to greet :name [:greeting "hello] [:rest]
  (show :greeting :name :rest)
end

to sorted :items
  if emptyp :items [op []]
  localmake "pivot first :items
  op (se sorted filter [? < :pivot] bf :items  :pivot ~
         sorted filter [? >= :pivot] bf :items)
end

make "x 1
outer 5
(print :x namep "y)
print first.even [1 3 4 6]
repeat 2 [countdown 3 print repcount]
print fi~
b 15
greet "Bo
(greet "Bo "hi 1 2)
print sorted [3 10 -1 2]
bye
print "unreached
"""


def printed(example, program, typed=""):
    done = example("logo", program=program, typed=typed)
    assert done.stderr == ""
    return done.stdout.splitlines()


def test_instructions(example):
    instructions, lines = zip(*(line.split(" => ") for line in LINES), strict=True)
    assert printed(example, "\n".join(instructions)) == list(lines)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_procedures(example, line_end):
    assert printed(example, "\ufeff" + PROCEDURES.replace("\n", line_end)) == [
        *("7", "10", "1 false", "4", "3211", "3212", "610"),
        *("hello Bo []", "hi Bo [1 2]", "-1 2 3 10"),
    ]


def test_recursion_goes_deeper_than_one_process_can(example):
    program = "to total :n if :n = 0 [op 0] op :n + total :n - 1 end print total 50000"
    assert printed(example, program) == ["1250025000"]


def test_a_throw_and_a_mistake_come_back_from_any_depth(example):
    dive = "to dive :n :last if :n = 0 [run :last] dive :n - 1 :last end "
    assert printed(example, dive + 'print catch "x [dive 2500 [(throw "x :n)]]') == ["0"]
    done = example("logo", program=dive + "dive 2500 [oops]", status=1)
    assert "I don't know how to oops, in dive" in done.stderr


def test_reading(example):
    program = "print readword show readlist show readword"
    assert printed(example, program, "007\na [b]\n") == ["007", "[a [b]]", "[]"]


def test_the_turtle_draws(example, tmp_path):
    program = 'ht fd 100 rt 90 fd 50 pu fd 50 pd setpc "red bk 25'
    assert example("logo", "--out", "out", program=program).stdout == ""
    svg = ElementTree.parse(tmp_path / "out" / "picture.svg")
    lines = [(path.get("stroke"), path.get("d")) for path in svg.iterfind(".//{*}path")]
    # The window is 500 steps wide, so a step is 32.768 points.
    assert lines[-2:] == [
        ("black", "M8192 8192L8192 4915.2L9830.4 4915.2"),
        ("red", "M11468.8 4915.2L10649.6 4915.2"),
    ]


def test_the_default_draws_a_tree_and_counts_its_twigs(example, tmp_path):
    def twigs(size):
        return 1 if size < 6 else twigs(size * 0.76) + twigs(size * 0.66)

    assert example("logo", "--out", "out").stdout == f"The tree has {twigs(120)} twigs.\n"
    branches = (tmp_path / "out" / "picture.svg").read_text().count('<path d="M')
    assert branches >= twigs(120)


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("jump 3", "I don't know how to jump"),
        ("print :a", "a has no value"),
        ("print sum 1", "not enough inputs to sum"),
        ("print 1 +", "not enough inputs to +"),
        ("print 1 2", "You don't say what to do with 2"),
        ("print fd 1", "fd didn't output to print"),
        ("to f print first [] end f", "first doesn't like [] as input, in f"),
        ('print 1 + "a', "+ doesn't like a as input"),
        ("print item 3 [a]", "item doesn't like 3 as input"),
        ("if 1 [print 1]", "if doesn't like 1 as input"),
        ('setpc "rouge', "setpc doesn't like rouge as input"),
        ("print 1\n repeat 2 [fd 1", "line 2, column 11: this [ has no ]"),
        ("fd 1 ]", "line 1, column 6: this ] closes nothing"),
        ("print (1 + 2", "a ( has no )"),
        ("print (first [a] [b])", "too much inside ( )"),
        ("to f\nfd 1", "the procedure f has no end"),
        ("output 1", "output works only inside a procedure"),
        ('to f catch "a [stop] end f throw "a', "can't find a catch for a"),
        ("to f f end f", "nested more than 250000 deep"),
    ],
)
def test_mistakes(example, program, message):
    assert message in example("logo", program=program, status=1).stderr
