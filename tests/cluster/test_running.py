"""A cluster with nothing wrong: the same bytes, shared work, and notices that keep to the loops."""

import json
import shutil
import subprocess

from tests.harness.cluster import wait_until


def test_three_daemons_give_the_local_bytes_and_share_the_work(make_cluster, long_job, tmp_path):
    cluster = make_cluster()
    assert cluster.run("run", *long_job.arguments, "--out", tmp_path).stdout == long_job.output
    ran = json.loads((tmp_path / "run.json").read_text())["nodes"]
    assert sum(node["ran"] for node in ran.values()) == long_job.tasks
    assert all(ran[name]["ran"] >= long_job.tasks / 8 for name in cluster.names), ran


def test_every_output_file_has_the_local_bytes(make_cluster, flexm, models, tmp_path):
    flags = [models / "clinic.flex", "--reps=2", "--sweep=days=5,15", "--trace", "--sample=60"]
    make_cluster().run("run", *flags, "--out", tmp_path / "there")
    subprocess.run([flexm, "run", *flags, "--out", tmp_path / "here"], check=True)
    assert (tmp_path / "here/events.csv").stat().st_size > 4_000_000  # Several messages' worth.
    for here in (tmp_path / "here").glob("*.csv"):
        assert (tmp_path / "there" / here.name).read_bytes() == here.read_bytes(), here.name


def allowed_steps(loops):
    """Round a loop, up from any member to its parent, and down from the parent to any member."""
    steps = set()
    for loop in loops:
        members = loop["members"]
        steps |= set(zip(members, members[1:] + members[:1], strict=True))
        steps |= {(member, loop["parent"]) for member in members}
        steps |= {(loop["parent"], member) for member in members}
    return steps


def test_a_notice_reaches_every_node_along_the_loops(any_cluster, models):
    cluster = any_cluster
    owner = cluster.names[-1]
    job = cluster.detach(models / "endless.flex", "--reps", len(cluster.names), "--via", owner)
    wait_until(lambda: all(node["busy"] for node in cluster.status().values()), "all are busy")

    report = cluster.report()
    steps = allowed_steps(report["loops"])
    paths = [node["notice"]["path"].split() for node in report["nodes"]]
    for node, path in zip(report["nodes"], paths, strict=True):
        assert node["notice"]["job"] == job
        assert path[0] == owner and path[-1] == node["name"]
        assert set(zip(path, path[1:], strict=False)) <= steps, path
    assert max(map(len, paths)) >= 4  # Somebody is not the owner's neighbour.
    assert "1 of 1" in cluster.run("status").stdout


def test_nodes_need_no_copy_of_the_model_or_its_tables(make_cluster, tmp_path):
    cluster = make_cluster()
    folder = tmp_path / "mine"
    folder.mkdir()
    (folder / "part.flex").write_text("factor <- 10\n")
    (folder / "rates.csv").write_text("rate\n3\n4\n")
    (folder / "model.flex").write_text(
        'import "part.flex"\nresult("total", factor * sum(column(table("rates.csv"), "rate")))\n'
    )
    job = cluster.detach(folder / "model.flex", "--reps=3")
    shutil.rmtree(folder)
    assert "base,total,3,70," in cluster.run("attach", job, "--format=csv").stdout


def test_a_table_with_a_computed_name_comes_from_the_client(make_cluster, tmp_path):
    cluster = make_cluster()
    for number in (1, 2):
        (tmp_path / f"ward{number}.csv").write_text(f"beds\n{number * 10}\n")
    model = tmp_path / "model.flex"
    model.write_text('result("beds", table("ward" # replication # ".csv")[1].beds)\n')
    assert "base,beds,2,15," in cluster.run("run", model, "--reps=2", "--format=csv").stdout
    assert "ward3.csv" in cluster.run("run", model, "--reps=3", status=1).stderr


def test_a_failing_model_gives_its_lowest_failing_replication(make_cluster, tmp_path):
    cluster = make_cluster()
    model = tmp_path / "model.flex"
    model.write_text('if replication >= 17 then fail("no beds in " # replication)\n')
    errors = cluster.run("run", model, "--reps=500", status=1).stderr
    assert "no beds in 17" in errors and "--only-rep 17" in errors
    wait_until(lambda: [job["state"] for job in cluster.jobs().values()] == ["failed"], "it fails")


def test_precision_stops_where_it_does_locally(make_cluster, flexm, models):
    cluster = make_cluster()
    flags = [models / "clinic.flex", "--set=days=1", "--precision=stay.mean=3%", "--format=csv"]
    here = subprocess.run([flexm, "run", *flags], capture_output=True, text=True, check=True)
    assert cluster.run("run", *flags).stdout == here.stdout
    (job,) = cluster.jobs().values()
    assert job["state"] == "completed"
    assert cluster.run("attach", job["id"], "--format=csv").stdout == here.stdout


def test_one_node_is_a_cluster(make_cluster, short_job):
    assert make_cluster(size=1).run("run", *short_job.arguments).stdout == short_job.output


def test_nodes_may_have_host_names(make_cluster, short_job):
    cluster = make_cluster(start=False)
    cluster.edit("127.0.0.1", "localhost")
    cluster.start()
    cluster.wait()
    assert cluster.run("run", *short_job.arguments).stdout == short_job.output
