"""Makes pytest the driver of every kind of test. docs/development.md describes the kinds."""

import contextlib
import os

import pytest

from tests.harness import ROOT, ports, sanitizers
from tests.harness.cluster import Cluster
from tests.harness.programs import FuzzTarget, UnitProgram
from tests.harness.scripts import Script

LANGUAGE = ROOT / "tests" / "language"

# Collecting at every allocation takes time in the square of the data.
TOO_BIG_FOR_STRESS = (LANGUAGE / "scale", LANGUAGE / "limits")


def pytest_addoption(parser):
    parser.addoption(
        "--stress-collector",
        action="store_true",
        help="make the machine collect garbage at every chance",
    )
    parser.addoption(
        "--stress-images",
        action="store_true",
        help="freeze and thaw the machine at every wait of each language test",
    )


def pytest_configure(config):
    os.environ["FLEXM"] = os.path.abspath(os.environ.get("FLEXM", ROOT / "build" / "flexm"))
    os.environ.pop("FLEXM_CLUSTER", None)
    if config.getoption("--stress-collector"):
        os.environ["FLEXM_STRESS_COLLECTOR"] = "1"


def pytest_ignore_collect(collection_path):
    if os.environ.get("FLEXM_STRESS_COLLECTOR") and collection_path in TOO_BIG_FOR_STRESS:
        return True
    return None


def pytest_collect_file(file_path, parent):
    # A script whose name starts with "_" is a part that other scripts take in.
    if file_path.suffix == ".flex" and LANGUAGE in file_path.parents:
        return None if file_path.name[0] == "_" else Script.from_parent(parent, path=file_path)
    if file_path.name.endswith("_test.c"):
        return UnitProgram.from_parent(parent, path=file_path)
    if file_path.name.endswith("_fuzz.c"):
        return FuzzTarget.from_parent(parent, path=file_path)
    return None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown():
    """Fails a test if any process that it started, even in the background, upset a sanitizer."""
    result = yield
    if reports := sanitizers.take_reports():
        pytest.fail(reports, pytrace=False)
    return result


def pytest_sessionstart(session):
    folder = sanitizers.start()
    session.config.add_cleanup(folder.cleanup)
    # No test may touch the embedded store of the person who runs it.
    os.environ["XDG_DATA_HOME"] = os.path.join(folder.name, "data")


def pytest_unconfigure(config):
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    if reporter and reporter.stats and not hasattr(config, "workerinput"):
        bad = reporter.stats.get("failed", []) + reporter.stats.get("error", [])
        failed = {report.nodeid for report in bad}
        passed = {report.nodeid for report in reporter.stats.get("passed", [])} - failed
        reporter.write_line(f"{len(passed)} passed, {len(failed)} failed")


@pytest.fixture(scope="session")
def flexm():
    """The path of the program under test."""
    return os.environ["FLEXM"]


@pytest.fixture(scope="session")
def free_ports():
    """A function that gives the first of so many free ports in a row on loopback."""
    return ports.free_ports


@pytest.fixture
def make_cluster(flexm, tmp_path_factory):
    """A function that makes a cluster of real daemons, whole unless `start` is false."""
    with contextlib.ExitStack() as clusters:

        def make(topology="democratic", size=3, workers=1, start=True):
            folder = tmp_path_factory.mktemp("cluster") / "county"
            cluster = Cluster(flexm, folder, topology, size, workers)
            clusters.callback(cluster.close)
            if start:
                cluster.start()
                cluster.wait()
            return cluster

        yield make
