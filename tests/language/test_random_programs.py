"""Seeded programs in which every feature of processes meets the others.

Each must show the same whether the interpreter takes its short cuts, traces, or collects garbage
at every chance.
"""

import os
import random
import subprocess

import pytest

OPENING = """
rs <- [resource("a", 1), resource("b", 2, preempt: "resume"), resource("c", 3, limit: 2),
       resource("d", 2, preempt: "restart")]
shifts(rs[3], [[0, 3], [4, 0], [6, 2]], repeat: 9)
x <- 0; ps <- [act [ none ],]; cs <- []; box <- bag(capacity: 2); births <- 0
formula twice <- 2 * x + rs[1].waiting
to tag() 0
layer one [ to tag() pass() + 1 ]
layer ten [ to tag() pass() + 10 ]
to note(what) [
  Show <- [now, what, tag(), twice, map(rs, ':r. [r.busy, r.waiting]')]
  assert(twice = 2 * x + rs[1].waiting, "BROKEN formula")
]
to may_start() [ births <- births + 1; births < 60 ]
"""

CLOSING = """
for i in 1 to 4 do try simulate(8, warmup: 1) on interrupt c note(c)
births <- 99
for i in 1 to 3 do [ for p in ps do terminate(p); hold 0 ]
Show <- map(rs, ':r. [r.busy, r.waiting, measure(r.name # ".utilisation")]')
"""

SIMPLE = [
    "hold {t}",
    "hold {t}",
    "use {r} for {t}",
    "use rs[1] for {t}",
    "use {r} with priority: {t} for {t}",
    "use {r} with priority: {t}, units: {u}, patience: {t} for {t} otherwise note(-1)",
    "note(request({r}, priority: {t}, patience: {t}))",
    "release({r})",
    "{r}.capacity <- {t}",
    "x <- {t}",
    'hold until x = 2; assert(x = 2, "BROKEN until")',
    "hold until {r}.waiting < {u} or now >= 20",
    "interrupt(pick(ps), {t})",
    "if chance(0.3) then terminate(pick(ps))",
    "hold pick(ps) for {t}",
    "act pick(ps)",
    "note(join(pick(ps)))",
    "note(state(race([pick(ps), pick(ps)])))",
    "if may_start() then push(ps, act {f}())",
    "if may_start() then [ act {f}(); none ]",
    "if may_start() then push(cs, @{f}())",
    "if length(cs) > 0 then note(pick(cs)())",
    "if length(cs) > 0 then terminate(pick(cs))",
    "if may_start() then for v in @{f}() do note(v)",
    "leave {t}",
    "put(box, {t})",
    "note(take(box, ':v. v > x', patience: {t}))",
    "if chance(0.2) then stop()",
    "if chance(0.3) then return 5",
    'if chance(0.3) then fail("meant")',
]

NESTED = [
    "use {r} do {b}",
    "use {r} with priority: {t}, units: {u} do {b}",
    "use {r} with priority: {t} for (if true then [ {s}; {t} ])",
    "try {b} on error e note(e) on interrupt c {b}",
    "within pick([one, ten]) do {b}",
    "for i in 1 to 2 do [ {s}; if x = 1 then break; {s} ]",
    "when x = {t} do if may_start() then {g}",
    "when {r}.busy > {t} do if may_start() then {g}",
    'when state(ps[length(ps)]) = "suspended" do if may_start() then {g}',
    "if may_start() then together('{g}', 'hold {t}')",
    "if true then [ formula mine <- 6 / (x + 1) + twice; {s}; note(mine) ]",
]


class Writer:
    """Fills each hole of a pattern with a fresh choice."""

    def __init__(self, chance, depth=0):
        self.chance = chance
        self.depth = depth

    def __getitem__(self, hole):
        inner = Writer(self.chance, self.depth + 1)
        if hole == "s":
            is_nested = self.depth < 3 and self.chance.random() < 0.35
            return self.chance.choice(NESTED if is_nested else SIMPLE).format_map(inner)
        if hole == "b":
            return f"[ {self['s']}; {self['s']}; note({self.chance.randrange(100)}) ]"
        if hole == "g":
            return f"try {self['b']} on error e note(e) on interrupt c note(c)"
        choices = {"t": "0123", "u": "12", "f": ["f1", "f2", "f3"]}
        return self.chance.choice(choices.get(hole, ["rs[1]", "rs[2]", "rs[3]", "rs[4]"]))


def program(seed):
    writer = Writer(random.Random(seed))
    steps = "  {g}\n" * 4
    procedures = "".join(f"to f{i}() [\n{steps}]\n".format_map(writer) for i in (1, 2, 3))
    arrivals = "for i in 0 to 11 do push(ps, act pick([f1, f2, f3])() after i)\n"
    return OPENING + procedures + arrivals + CLOSING


def shown(flexm, folder, *flags, **switches):
    done = subprocess.run(
        [flexm, "run", "random.flex", "--format", "none", *flags],
        cwd=folder,
        env={**os.environ, **switches},
        capture_output=True,
        text=True,
    )
    assert done.returncode in (0, 1), done.stderr
    return done.stdout, [line for line in done.stderr.splitlines() if ": error: " in line]


@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_PROGRAMS", "20"))))
def test_every_way_of_running_agrees(flexm, tmp_path, seed):
    (tmp_path / "random.flex").write_text(program(seed))
    output, errors = quick = shown(flexm, tmp_path)
    assert output, errors
    assert "BROKEN" not in output
    assert all("was preempted" in error for error in errors)
    assert shown(flexm, tmp_path, "--trace", "--out", "out", FLEXM_PLAIN_INTERPRETER="1") == quick
    assert shown(flexm, tmp_path, FLEXM_STRESS_COLLECTOR="1") == quick
