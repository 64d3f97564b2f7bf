"""Nodes die, freeze and stop in mid-job, in each topology, and the job ends with the same bytes."""

import shutil
import signal

from tests.harness.cluster import is_running, wait_until


def start_job(cluster, job, *flags):
    """Starts a client, and returns when n1, the root and the job's owner, has it under way."""
    client = cluster.spawn("run", *job.arguments, "--via=n1", *flags)
    wait_until(lambda: cluster.total("tasks_run") >= job.tasks / 20, "the job is under way")
    return client


def test_killing_the_owner_and_another_node_loses_nothing(any_cluster, long_job):
    cluster = any_cluster
    victims = ["n1", cluster.names[-1]]
    client = start_job(cluster, long_job)
    workers = [pid for name in victims for pid in cluster.workers(name)]
    cluster.kill(*victims)
    assert cluster.finish(client).stdout == long_job.output
    assert cluster.total("takeovers") >= 1
    assert workers and not any(map(is_running, workers))

    report = cluster.report()
    assert [node["name"] for node in report["nodes"] if node["state"] == "down"] == victims
    assert [node["name"] for node in report["nodes"] if node["bridged_over"]] == victims
    assert not {name for loop in report["loops"] for name in loop["members"]} & set(victims)
    assert "down, bridged over" in cluster.run("status").stdout

    cluster.start(*victims)
    cluster.wait()
    (job,) = cluster.jobs("--via=n1")
    assert cluster.run("attach", job, "--via=n1", "--format=csv").stdout == long_job.output


def test_a_frozen_owner_counts_as_dead_and_wakes_harmlessly(any_cluster, long_job, short_job):
    cluster = any_cluster
    client = start_job(cluster, long_job)
    cluster.send(signal.SIGSTOP, "n1")
    wait_until(
        lambda: (
            any(job["owner"] not in ("n1", None) for job in cluster.jobs("--via=n2").values())
            or client.poll() is not None
        ),
        "another node takes the job over",
    )
    cluster.send(signal.SIGCONT, "n1")
    assert cluster.finish(client).stdout == long_job.output

    cluster.wait()
    assert cluster.total("takeovers") >= 1
    assert cluster.total("differing_results") == 0
    (job,) = cluster.jobs()
    assert cluster.run("attach", job, "--via=n1", "--format=csv").stdout == long_job.output
    assert cluster.run("run", *short_job.arguments, "--via=n1").stdout == short_job.output


def test_a_restarted_cluster_goes_on_from_its_stored_results(any_cluster, long_job):
    cluster = any_cluster
    job = cluster.detach(*long_job.arguments)
    wait_until(lambda: cluster.jobs()[job]["done"] >= long_job.tasks / 3, "a third is done")
    cluster.kill()
    for name in reversed(cluster.names):
        cluster.start(name)
    assert cluster.run("attach", job, "--format=csv").stdout == long_job.output
    assert 0 < cluster.total("tasks_run") < long_job.tasks


def test_stopping_the_owner_and_another_node_loses_nothing(any_cluster, long_job):
    cluster = any_cluster
    client = start_job(cluster, long_job)
    cluster.stop("n1", cluster.names[-1])
    assert cluster.finish(client).stdout == long_job.output
    assert cluster.total("takeovers") >= 1


def test_sigterm_hands_a_task_back_where_a_kill_lets_its_lease_lapse(make_cluster, models):
    cluster = make_cluster(size=6, start=False)
    cluster.edit("store: true, workers: 1", "store: true, workers: 0")
    cluster.start()
    cluster.wait()
    cluster.detach(models / "endless.flex")

    def find_busy_node():
        return next((name for name, node in cluster.status().items() if node.get("busy")), None)

    for end, lapsed in [(cluster.stop, 0), (cluster.kill, 1)]:
        end(wait_until(find_busy_node, "the task runs"))
        wait_until(find_busy_node, "the task runs elsewhere")
        assert cluster.total("leases_lapsed") == lapsed


def test_a_waiting_client_outlasts_a_restart_of_every_node(make_cluster, long_job):
    cluster = make_cluster()
    client = start_job(cluster, long_job)
    cluster.kill()
    assert client.poll() is None
    cluster.start()
    assert cluster.finish(client).stdout == long_job.output


def test_without_a_majority_a_job_is_refused_with_the_reason(make_cluster, short_job):
    cluster = make_cluster()
    cluster.kill("n2", "n3")
    assert "majority" in cluster.run("run", *short_job.arguments, status=3).stderr
    assert "no majority" in cluster.run("status").stdout
    assert "n2 at 127.0.0.1" in cluster.run("status", "--wait=0.2", status=3).stderr
    cluster.start("n3")
    assert cluster.run("run", *short_job.arguments).stdout == short_job.output


def test_results_outlast_every_disk_being_lost_in_turn(make_cluster, short_job):
    cluster = make_cluster()
    job = cluster.detach(*short_job.arguments)
    cluster.run("attach", job)
    for name in cluster.names:
        cluster.kill(name)
        shutil.rmtree(cluster.folder / "data" / name)
        cluster.start(name)
        cluster.wait()
    assert cluster.run("attach", job, "--format=csv").stdout == short_job.output
