"""Stepping is exact, and watching changes nothing. These use the routes, and need no browser."""

import csv
import random
import subprocess

import pytest

from tests.harness import ROOT
from tests.harness.cluster import wait_until

HOSPITAL = ROOT / "examples" / "hospital" / "hospital.flex"
REGION = ROOT / "examples" / "region" / "region.flex"
MODELS = sorted(path for path in ROOT.glob("examples/*/*.flex") if path.stem == path.parent.name)

# Most kinds of waiting and watching at once, with a pointer and a param that is read as it runs.
WARD = """
param rate <- 1 in 0.1 to 5
bed <- resource("bed", 3, preempt: "resume")
shifts(bed, [[0, 3], [40, 2]], repeat: 100)
linen <- stock("linen", 5)
notes <- bag()
presses <- 0
formula load <- bed.busy + bed.waiting
to patient() [
  take(linen, 1, patience: 4)
  use bed with priority: dice(1, 3), patience: 9 for exponential(2) otherwise count("left")
  put(notes, [dice(1, 2), now])
]
every exponential(1 / rate) do act patient()
every 3 do put(linen, 3)
act [ while true do [ take(notes, ':n. n[1] > 0'); hold until load < 4; track("load", load) ] ]
when load > 6 do Show <- "full at " # now
when now >= 77 do count("late")
when Pointer.down do [ presses <- presses + 1; count("pressed at", by: Pointer.x) ]
Show <- box(0, 0, 100, 100)
simulate(20000, warmup: 50)
"""

COUNTER = """n <- 0
to tick(by_much) [
  new twice <- 2 * by_much
  ... nothing happens here
  n <- n + twice
]
every 1 do tick(5)
simulate(100)
"""


def measures_of_run(flexm, model, *flags):
    done = subprocess.run(
        [flexm, "run", model, "--format=csv", *flags], capture_output=True, text=True, check=True
    )
    rows = csv.DictReader(done.stdout.splitlines())
    return {row["measure"]: float(row["mean"]) if row["mean"] else None for row in rows}


def to_the_end(server):
    frame = server.live("seek", event=10**15)
    assert frame["state"] == "done", frame["error"]
    return frame


def all_that_shows(server):
    frame = server.get("/api/live")
    shown = ("event", "now", "resources", "levels", "measures", "alarms", "shown", "picture")
    return server.image(), [frame[name] for name in shown], server.get("/api/live/machine")


def enter(server, text):
    return server.post("/api/live/enter", text=text)


def refusal(server, route, status, **body):
    reply = server.request("POST", f"/api/live/{route}", body)
    assert reply.status == status, reply.body
    return reply.json()["error"]


@pytest.mark.parametrize("model", MODELS, ids=lambda path: path.stem)
def test_a_watched_example_gives_what_a_plain_run_does(flexm, serve, model):
    server = serve(model, "--seed", 7)
    for event in (40, 3, 2500, 2499):
        server.live("seek", event=event)
        server.get("/api/live/machine")
    assert to_the_end(server)["measures"] == measures_of_run(flexm, model, "--seed=7")


def test_no_kind_of_looking_changes_the_results_or_the_image(flexm, serve, tmp_path):
    untouched, server = serve(source=WARD), serve(source=WARD)
    server.post("/api/live/speed", speed=None)
    server.post("/api/live/pauses", lines=[{"line": 12}], condition="bed.waiting > 3")
    causes = set()
    for _ in range(60):
        causes.add(server.live("play")["cause"])
        server.get("/api/live/machine")
        assert not enter(server, "[load, now - 1, map([1, 2], ':x. x * rate')]")["recorded"]
    assert causes == {"at line 12 of model.flex", "bed.waiting > 3 turned true"}
    server.live("step", count=-17)
    server.post("/api/live/pauses", lines=[], condition="")
    assert server.live("play")["measures"] == measures_of_run(flexm, tmp_path / "model.flex")
    to_the_end(untouched)
    assert server.image() == untouched.image()


@pytest.mark.parametrize("model", [HOSPITAL, REGION, None], ids=["hospital", "region", "ward"])
def test_back_and_forward_again_restores_the_same_state(serve, model):
    server = serve(model) if model else serve(source=WARD)
    chance = random.Random(1)
    events = sorted(chance.sample(range(2, 60000), 12))
    # These are reached without ever going back, so no image has had a part in them.
    states = {}
    for event in events:
        for each in (event, event + 1):
            server.live("seek", event=each)
            states[each] = all_that_shows(server)
        assert states[event][0] != states[event + 1][0]
    assert to_the_end(server)["images"] > 0
    for event in chance.sample(events, len(events)):
        server.live("seek", event=event + 1)
        assert server.live("step", count=-1)["event"] == event
        assert all_that_shows(server) == states[event]
        server.live("step")
        assert all_that_shows(server) == states[event + 1]


def test_what_the_user_did_is_replayed_exactly(flexm, serve, tmp_path):
    server = serve(source=WARD)
    server.live("seek", time=300)
    assert server.live("set", name="rate", value="1.5")["params"]["rate"]["value"] == "1.5"
    server.live("seek", time=4000)
    for pressed in (True, False):
        server.post("/api/live/point", across=0.25, down=0.5, pressed=pressed)
    server.post("/api/live/pauses", lines=[{"line": 12}])
    assert server.live("play")["within_event"]
    assert enter(server, "every uniform(5, 9) do act patient(); extra <- 4")["recorded"]
    first = to_the_end(server)
    image = server.image()
    assert first["measures"]["pressed at"] == 4096
    assert first["measures"] != measures_of_run(flexm, tmp_path / "model.flex")
    for time, rate in ((4500, "1.5"), (3000, "1.5"), (0, "1")):
        assert server.live("seek", time=time)["params"]["rate"]["value"] == rate
        again = to_the_end(server)
        assert (again["event"], again["shown"]) == (first["event"], first["shown"])
        assert server.image() == image


def test_a_change_replaces_the_future_and_a_question_does_not(serve):
    server = serve(source=COUNTER)
    server.live("seek", time=50)
    enter(server, "n <- 1000")
    to_the_end(server)
    server.live("seek", time=10)
    assert enter(server, "n + now") == {"value": "110", "recorded": False}
    assert server.get("/api/live")["furthest_time"] == 100
    assert enter(server, "n <- 1; n * 3") == {"value": "3", "recorded": True}
    frame = server.get("/api/live")
    assert (frame["furthest_time"], [act["now"] for act in frame["acts"]]) == (10, [10])
    to_the_end(server)
    assert enter(server, "n")["value"] == "891"
    assert "the run is over" in refusal(server, "enter", 422, text="n <- 0")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("n <- 5; 1 / (n - 5)", "division by zero"),
        ("nn + 1", "unknown name 'nn'"),
        ("n <- (", "typed:1:"),
        ("simulate(5)", "main process"),
        ("while true do n <- n + 1", "neither ended nor waited"),
    ],
)
def test_a_statement_that_fails_changes_nothing(serve, text, complaint):
    server = serve(source=COUNTER)
    server.live("seek", time=3)
    before = all_that_shows(server)
    assert complaint in refusal(server, "enter", 422, text=text)
    assert all_that_shows(server) == before


def test_a_param_that_set_the_model_up_reruns_it_to_the_same_time(flexm, serve):
    server = serve(HOSPITAL, "--set", "days=2")
    params = server.live("seek", time=1000)["params"]
    assert (params["doctors"]["live"], params["arrivals_an_hour"]["live"]) == (False, True)
    frame = server.live("set", name="doctors", value="9")
    assert 990 < frame["now"] <= 1000
    assert {line["name"]: line["capacity"] for line in frame["resources"]}["doctor"] == 9
    expected = measures_of_run(flexm, HOSPITAL, "--set=days=2", "--set=doctors=9")
    assert to_the_end(server)["measures"] == expected
    assert "1 to 20 by 1" in refusal(server, "set", 400, name="doctors", value="21")
    assert server.live("restart", defaults=True)["params"]["days"]["value"] == "28"


def test_a_line_pauses_the_run_just_before_it_each_time(serve):
    server = serve(source=COUNTER)
    server.post("/api/live/speed", speed=None)
    pauses = server.post("/api/live/pauses", lines=[{"line": 4}])["pauses"]
    assert pauses["lines"] == [{"file": "model.flex", "line": 5}]
    for turn in (1, 2, 3):
        assert server.live("play")["now"] == turn
        running = server.get("/api/live/machine")["events"][0]
        assert (running["state"], running["place"]["line"]) == ("active", 5)
        assert [call["procedure"] for call in running["calls"]] == ["tick", "every"]
        variables = {each["name"]: each["value"] for each in running["calls"][0]["variables"]}
        assert variables == {"by_much": "5", "twice": "10"}
        assert enter(server, "n")["value"] == str(10 * (turn - 1))
    assert enter(server, "n <- 0")["recorded"]
    assert (server.live("play")["now"], enter(server, "n")["value"]) == (4, "10")
    assert "does nothing from line 50 on" in refusal(server, "pauses", 400, lines=[{"line": 50}])


def test_a_condition_pauses_the_run_each_time_that_it_turns_true(serve):
    server = serve(source=COUNTER)
    server.post("/api/live/speed", speed=None)
    server.post("/api/live/pauses", condition="n mod 400 >= 300")
    assert [server.live("play")["now"] for _ in range(3)] == [30, 70, 100]
    server.live("seek", time=5)
    server.post("/api/live/pauses", condition="1 / (n - 80) > 5")
    frame = server.live("play")
    assert (frame["now"], frame["state"]) == (8, "running")
    assert "division by zero" in frame["cause"]
    assert "true or false" in refusal(server, "pauses", 400, condition="n")
    assert "may not" in refusal(server, "pauses", 422, condition="chance(0.5)")


def test_the_machine_is_listed_in_order(serve):
    server = serve(
        source="""desk <- resource("desk", 1)
        mail <- bag()
        to client(urgency) use desk with priority: urgency for 10
        first <- act client(5)
        act client(7)
        act client(2)
        act [ take(mail) ]
        act [ join(first) ]
        act [ hold until desk.waiting = 0 ]
        act client(1) after 4
        simulate(50, warmup: 10)
        """
    )
    server.live("seek", time=1)
    machine = server.get("/api/live/machine")
    assert [(event["time"], event["name"]) for event in machine["events"]] == [
        (4, "client 4"),
        (10, "the warm-up ends"),
        (10, "client 1"),
        (60, "simulate returns"),
    ]
    waits = {wait["awaited"]: wait for wait in machine["waits"]}
    assert {awaited: wait["waiting"]["first"] for awaited, wait in waits.items()} == {
        "desk": ["client 3", "client 2"],
        "an item from a bag (mail)": ["act, line 7"],
        "the end of client 1": ["act, line 8"],
        "the condition of line 9": ["act, line 9"],
    }
    assert waits["desk"]["holding"] == {"count": 1, "first": ["client 1"]}
    assert machine["process_count"] == 8


def test_sites_are_stepped_an_instant_at_a_time(serve):
    server = serve(
        source="""to clinic(i) [
          new desk <- resource("desk", i)
          hold i
          use desk for 10
          Show <- take(inbox) # i
        ]
        sites(clinic, 2, lookahead: 50)
        simulate(200)
        """
    )
    assert [server.live("step")["now"] for _ in range(3)] == [1, 2, 11]
    frame = server.live("step", count=-1)
    assert [(line["name"], line["busy"], line["capacity"]) for line in frame["resources"]] == [
        ("site1.desk", 1, 1),
        ("site2.desk", 1, 2),
    ]
    assert server.get("/api/live/machine")["site"] == 1
    assert server.get("/api/live/machine", site=2)["events"][0]["time"] == 12
    assert enter(server, "now") == {"value": "2", "recorded": False}
    assert enter(server, 'send(2, "site ", after: 50)')["recorded"]
    server.post("/api/live/speed", speed=None)
    server.post("/api/live/pauses", lines=[{"line": 5}])
    assert [server.live("play")["now"] for _ in range(2)] == [11, 12]
    for _ in range(2):
        assert to_the_end(server)["shown"] == [{"time": 52, "text": "site 2", "warning": False}]
        server.live("seek", event=0)


def test_typed_watchers_and_names_last(serve):
    server = serve(source=COUNTER)
    for text in ('eval("limit <- 55")', 'when n > limit do Show <- "past at " # now'):
        assert enter(server, text)["recorded"]
    for _ in range(2):
        assert [line["text"] for line in to_the_end(server)["shown"]] == ["past at 6"]
        server.live("seek", time=2)


def test_a_run_loads_from_the_store_and_saves_nothing_there(flexm, serve, tmp_path):
    source = 'new n <- load("n"); save("n", if n = none then 1 else n + 1); result("n", load("n"))'
    (tmp_path / "model.flex").write_text(source)
    store = f"--store={tmp_path / 'store'}"
    assert measures_of_run(flexm, tmp_path / "model.flex", store) == {"n": 1}
    assert to_the_end(serve("model.flex", store))["measures"] == {"n": 2}
    assert measures_of_run(flexm, tmp_path / "model.flex", store) == {"n": 2}


def test_a_call_shows_the_variables_in_scope_also_after_a_step_back(serve):
    server = serve(
        source="""to inner(unused) [
          new spent <- unused + 1
          for turn in [7, 8] do [ new twice <- 2 * turn; hold 1e6; new later <- 0 ]
          new last <- 0
        ]
        to outer() [ if true then [ new gone <- 1 ]; try fail("no") on error cause inner(5) ]
        act outer()
        every 1 do 1
        """
    )
    assert server.live("seek", time=300_000)["images"] > 0
    for _ in range(2):
        calls = server.get("/api/live/machine")["events"][1]["calls"]
        assert [{each["name"]: each["value"] for each in call["variables"]} for call in calls] == [
            {"unused": "5", "spent": "6", "turn": "7", "twice": "14"},
            {"cause": '"no"'},
        ]
        server.live("step", count=-1)


def test_a_failure_can_be_stepped_back_from(serve):
    server = serve(source="n <- 3\nevery 1 do [\n  n <- n - 1\n  Show <- 6 / n\n]\nsimulate(9)\n")
    failed = server.live("seek", time=9)
    assert failed["state"] == "failed"
    assert failed["error"].startswith("model.flex:4:13: error: division by zero")
    assert server.get("/api/live/machine")["events"][0]["place"]["line"] == 4
    assert enter(server, "n")["value"] == "0"
    assert server.live("step", count=-1)["state"] == "running"
    enter(server, "n <- 100")
    assert to_the_end(server)["shown_count"] == 8


def test_demand_waits_for_a_line_and_is_replayed(serve):
    server = serve(source="hold 1\nShow <- Demand + 1\nhold 1\nShow <- Demand\n")
    assert server.live("seek", time=9)["state"] == "asking"
    server.live("answer", text="41")
    assert server.live("step")["state"] == "asking"
    server.live("answer")
    for _ in range(2):
        assert [line["text"] for line in to_the_end(server)["shown"]] == ["42", "none"]
        server.live("seek", event=0)


@pytest.mark.parametrize(
    "source",
    [
        "n <- 0\nwhile true do n <- n + 1",
        "while true do hold 0",
        "while true do Show <- 1",
        'eval("while true do 1")',
        "to spin() [ while true do 1 ]\nwhen spin() do 1",
        "to spin() [ while true do 1 ]\njoin(fork(spin))",
    ],
)
def test_an_endless_model_can_be_stopped(serve, source):
    server = serve(source=source)
    server.post("/api/live/speed", speed=None)
    assert server.post("/api/live/play")["mode"] != "paused"
    assert server.get("/api/live/machine")["process_count"] == 1
    assert server.post("/api/live/pause")["mode"] == "paused"
    assert server.live("seek", event=0)["state"] == "running"
    server.post("/api/live/play")


def test_a_model_that_never_waits_can_be_stepped_both_ways(serve):
    server = serve(source="n <- 0\nwhile true do n <- n + 1")
    counts = []
    for count in (1, 1, -1):
        server.live("step", count=count)
        counts.append(int(enter(server, "n")["value"]))
    assert counts[0] == counts[2] < counts[1]


def test_playing_keeps_to_its_speed_between_events(serve):
    server = serve(source="hold 1e9")
    server.post("/api/live/speed", speed=1000)
    server.post("/api/live/play")
    frame = wait_until(lambda: (f := server.get("/api/live"))["clock"] > 0 and f, "the clock moves")
    assert (frame["now"], frame["event"], frame["mode"]) == (0, 1, "playing")


def test_the_series_are_means_over_time(serve):
    server = serve(source='for level in [2, 6, 0, 8] do [ track("depth", level); hold 5 ]')
    to_the_end(server)
    assert server.get("/api/live/series", points=2)["series"] == [
        {"name": "depth", "values": [4, 4]}
    ]
    assert server.get("/api/live/series", to=10, points=4)["series"][0]["values"] == [2, 2, 6, 6]


def test_the_series_of_a_long_run_keep_their_shape(serve):
    server = serve(source='for turn in 0 to 99_999 do [ track("ramp", turn); hold 1 ]')
    to_the_end(server)
    values = server.get("/api/live/series", points=4)["series"][0]["values"]
    assert values == pytest.approx([12500, 37500, 62500, 87500], abs=25)


def test_a_table_stays_as_it_was_read_until_a_restart(serve, tmp_path):
    (tmp_path / "rates.csv").write_text("rate\n1\n")
    server = serve(source='Show <- table("rates.csv")[1].rate')
    (tmp_path / "rates.csv").write_text("rate\n2\n")
    server.live("seek", event=0)
    assert to_the_end(server)["shown"][0]["text"] == "1"
    assert server.live("restart")["shown"][0]["text"] == "2"


@pytest.mark.parametrize(
    ("route", "body", "complaint"),
    [
        ("seek", b"{", "not JSON"),
        ("seek", b"[]", "does not suit"),
        ("seek", {}, "an event or a time"),
        ("speed", {"speed": -1}, "above 0"),
        ("speed", {"speed": "fast"}, "above 0"),
        ("step", {"count": 1.5}, "does not suit"),
        ("pauses", {"lines": 3}, "a list"),
        ("pauses", {"lines": [{"line": 1, "file": "other.flex"}]}, "no file other.flex"),
        ("set", {"name": "nothing", "value": "1"}, "no param 'nothing'"),
        ("answer", {"text": "1"}, "not waiting"),
        ("restart", {"seed": -1}, "seed"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(serve, route, body, complaint):
    reply = serve(source=COUNTER).request("POST", f"/api/live/{route}", body)
    assert reply.status == 400
    assert complaint in reply.json()["error"]
