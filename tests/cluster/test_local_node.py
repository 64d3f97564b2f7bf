"""A local run is a cluster of one node: its workers, its bounds, and what interrupts it."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from tests.harness.cluster import PATIENCE_SECONDS, wait_until


def start(flexm, *arguments, **options):
    pipe = subprocess.PIPE
    command = [flexm, "run", *arguments]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True, **options)


def workers_of(process):
    names = Path(f"/proc/{process.pid}/task").glob("*/comm")
    return sum(name.read_text() == "flexm-worker\n" for name in names)


def interrupt(process):
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE_SECONDS) == 130


def test_any_number_of_workers_gives_the_same_bytes(flexm, short_job):
    for workers in (2, 7, 64):
        with start(flexm, *short_job.arguments, f"--jobs={workers}") as process:
            assert process.communicate()[0] == short_job.output


def test_it_opens_no_socket_and_ctrl_c_stops_endless_workers(flexm, models):
    with start(flexm, models / "endless.flex", "--reps=9", "--jobs=3") as process:
        wait_until(lambda: workers_of(process) == 3, "three workers run")
        opened = [os.readlink(path) for path in Path(f"/proc/{process.pid}/fd").iterdir()]
        assert not [target for target in opened if target.startswith("socket:")]
        interrupt(process)


def test_a_prompt_shows_before_input_and_ctrl_c_ends_the_wait(flexm, tmp_path):
    model = tmp_path / "ask.flex"
    model.write_text('while true do [\n  Show <- "beds?"\n  Show <- 2 * Demand\n]\n')
    with start(flexm, model) as process:
        assert process.stdout.readline() == "beds?\n"
        print(21, file=process.stdin, flush=True)
        assert [process.stdout.readline(), process.stdout.readline()] == ["42\n", "beds?\n"]
        interrupt(process)


def peak_memory_mib(flexm, *arguments):
    process = subprocess.Popen([flexm, "run", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0
    return usage.ru_maxrss / 1024


def test_results_do_not_pile_up_behind_a_slow_replication(flexm, tmp_path):
    if any(mark in Path(flexm).read_bytes() for mark in (b"__asan_init", b"__tsan_init")):
        pytest.skip("a sanitizer's own memory would be measured")
    model = tmp_path / "rows.flex"
    model.write_text(
        "if replication = 1 then for i in 1 to 20_000_000 do hold 1\n"
        'for i in 1 to 10 do emit("rows", {text: glue(vector(100, "0123456789"), "")})\n'
    )
    few, many = (
        peak_memory_mib(flexm, model, f"--reps={count}", "--jobs=2", "--out", tmp_path / "out")
        for count in (10, 15_000)
    )
    assert (tmp_path / "out/rows.csv").stat().st_size > 150_000_000
    assert many < few + 75
    (tmp_path / "out/rows.csv").unlink()
