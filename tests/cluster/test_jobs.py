"""Detaching, cancelling, and models that never end, eat memory or crash their machine."""

import os
import signal

from tests.harness.cluster import wait_until


def busy_workers(cluster):
    return sum(node["busy"] for node in cluster.status().values())


def wait_for_state(cluster, job, state):
    wait_until(lambda: cluster.jobs()[job]["state"] == state, f"the job is {state}")


def test_a_detached_job_is_listed_attached_to_and_deleted(make_cluster, short_job):
    cluster = make_cluster()
    assert cluster.run("jobs").stdout == "No jobs.\n"
    job = cluster.detach(*short_job.arguments)
    wait_for_state(cluster, job, "completed")
    row = cluster.run("jobs").stdout.splitlines()[1]
    assert all(word in row for word in (job, "completed", "30 of 30", "admin", "clinic.flex"))
    assert cluster.run("attach", job, "--format=csv", "--via=n3").stdout == short_job.output
    assert "already completed" in cluster.run("cancel", job).stdout

    cluster.run("jobs", "delete", job)
    assert cluster.jobs() == {}
    for command in ("attach", "cancel"):
        assert job in cluster.run(command, job, status=3).stderr
    assert "no job" in cluster.run("jobs", "delete", "unknown", status=3).stderr


def test_an_endless_job_starves_no_other_and_ends_when_cancelled(make_cluster, models, short_job):
    cluster = make_cluster()
    job = cluster.detach(models / "endless.flex", "--reps=20")
    follower = cluster.spawn("attach", job)
    wait_until(lambda: busy_workers(cluster) == 3, "every worker is busy")
    assert cluster.run("run", *short_job.arguments).stdout == short_job.output

    assert "Cancelled" in cluster.run("cancel", job, "--via=n2").stdout
    assert "cancelled" in cluster.finish(follower, status=3).stderr
    wait_until(lambda: busy_workers(cluster) == 0, "the workers are free")
    wait_until(lambda: not any(map(cluster.workers, cluster.names)), "idle workers have ended")


def test_an_endless_job_ends_at_its_timeout(make_cluster, models):
    done = make_cluster(size=1).run("run", models / "endless.flex", "--timeout=0.2", status=1)
    assert "--timeout" in done.stderr


def test_ctrl_c_cancels_the_job(make_cluster, models):
    cluster = make_cluster()
    client = cluster.spawn("run", models / "endless.flex")
    wait_until(lambda: busy_workers(cluster), "the job runs")
    client.send_signal(signal.SIGINT)
    cluster.finish(client, status=130)
    assert [job["state"] for job in cluster.jobs().values()] == ["cancelled"]
    wait_until(lambda: busy_workers(cluster) == 0, "the workers are free")


def test_a_client_that_vanishes_leaves_its_job_running(make_cluster, long_job):
    cluster = make_cluster()
    client = cluster.spawn("run", *long_job.arguments)
    (job,) = wait_until(cluster.jobs, "the job is listed")
    client.kill()
    cluster.finish(client, status=-signal.SIGKILL)
    wait_for_state(cluster, job, "completed")
    assert cluster.run("attach", job, "--format=csv").stdout == long_job.output


def make_small_node(make_cluster):
    cluster = make_cluster(size=1, workers=2, start=False)
    cluster.edit("workers: 2", "workers: 2, memory: 100M")
    cluster.start()
    cluster.wait()
    return cluster


def test_machines_that_do_not_fit_together_take_turns(make_cluster, tmp_path):
    cluster = make_small_node(make_cluster)
    model = tmp_path / "model.flex"
    model.write_text("kept <- vector(8_000_000, 0)\nwhile true do hold 1\n")
    cluster.detach(model, "--reps=2")
    cluster.wait_for_log("n1", "for want of memory")
    wait_until(lambda: 60 < cluster.status()["n1"]["memory_bytes"] / 2**20 < 100, "one is left")


def test_a_hungry_model_fails_only_its_own_job(make_cluster, models, short_job):
    cluster = make_small_node(make_cluster)
    bystander = cluster.detach(models / "endless.flex")
    errors = cluster.run("run", models / "hungry.flex", status=1).stderr
    assert "more than the 100 MiB that node n1 allows" in errors
    assert cluster.jobs()[bystander]["state"] == "running"
    assert cluster.run("run", *short_job.arguments).stdout == short_job.output
    assert cluster.total("worker_crashes") == 0


def crash_busy_worker(cluster):
    """A signal stands in for the fault in the machine that no known model has."""

    def find_busy_workers():
        busy = [name for name, node in cluster.status().items() if node["busy"]]
        return [pid for name in busy for pid in cluster.workers(name)]

    crashes = cluster.total("worker_crashes")
    os.kill(wait_until(find_busy_workers, "a worker is busy")[0], signal.SIGKILL)
    wait_until(lambda: cluster.total("worker_crashes") > crashes, "the crash is noticed")


def test_a_task_that_keeps_crashing_fails_only_its_job(make_cluster, short_job, tmp_path):
    cluster = make_cluster()
    model = tmp_path / "model.flex"
    model.write_text("while replication = 5 do hold 1\n")
    client = cluster.spawn("run", model, "--reps=5")
    wait_until(lambda: cluster.total("tasks_run") == 4, "only the fifth is left")
    for _ in range(3):
        assert client.poll() is None
        crash_busy_worker(cluster)
    errors = cluster.finish(client, status=1).stderr
    assert "crashed" in errors and "Replication 5 failed" in errors
    assert cluster.total("worker_crashes") == 3
    assert cluster.run("run", *short_job.arguments).stdout == short_job.output


def test_a_stopped_worker_is_replaced(make_cluster, models, short_job):
    cluster = make_cluster(size=1)
    cluster.detach(models / "endless.flex")
    os.kill(wait_until(lambda: cluster.workers("n1"), "a worker runs")[0], signal.SIGSTOP)
    assert cluster.run("run", *short_job.arguments).stdout == short_job.output
    assert "is stuck" in cluster.log("n1")


def test_one_crash_costs_nothing(make_cluster, long_job):
    cluster = make_cluster()
    client = cluster.spawn("run", *long_job.arguments)
    crash_busy_worker(cluster)
    assert cluster.finish(client).stdout == long_job.output


def test_a_job_s_owner_is_listed_whichever_node_is_asked(make_cluster, models):
    cluster = make_cluster(size=4)
    job = cluster.detach(models / "endless.flex", "--via=n2")
    wait_until(lambda: cluster.jobs("--via=n1")[job]["owner"], "the store nodes hear of the job")
    assert cluster.jobs("--via=n4")[job]["owner"] == "n2"
