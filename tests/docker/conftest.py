"""Builds the images. These tests run only through `make test-docker`."""

import contextlib
import os
import re
import shutil

import pytest

from tests.harness import ROOT
from tests.harness.docker import Project, compose_program, docker, fresh_name, run

collect_ignore_glob = [] if os.environ.get("FLEXM_TEST_DOCKER") else ["*.py"]

DOCKERFILE = ROOT / "docker" / "Dockerfile"


@pytest.fixture(scope="session")
def new_tag():
    """A function that names an image, which is removed in the end."""
    tags = []

    def new_tag(kind):
        tags.append(fresh_name(kind))
        return tags[-1]

    yield new_tag
    for tag in reversed(tags):
        docker("rmi", tag, status=None)


@pytest.fixture(scope="session")
def base(new_tag):
    if given := os.environ.get("FLEXM_BASE"):
        return given
    tag = new_tag("base")
    run(ROOT / "tests" / "docker" / "base-image.sh", tag)
    return tag


@pytest.fixture(scope="session")
def build(base, new_tag):
    def build(kind, *arguments):
        tag = new_tag(kind)
        docker("build", "--force-rm", f"--build-arg=BASE={base}", f"--tag={tag}", *arguments)
        return tag

    return build


def context_around(package, folder):
    """A context in which the Dockerfile's first stage copies the package rather than build it."""
    shutil.copy(package, folder / "flexm_given.deb")
    shutil.copytree(ROOT / "docker", folder / "docker")
    stage = "FROM $BASE AS build\nCOPY flexm_given.deb /source/build/\n\n"
    text = re.sub(r"FROM \$BASE AS build\n.*?\n\n", stage, DOCKERFILE.read_text(), flags=re.S)
    (folder / "docker" / "Dockerfile").write_text(text)
    return folder


@pytest.fixture(scope="session")
def context(tmp_path_factory):
    given = os.environ.get("FLEXM_DEB")
    return context_around(given, tmp_path_factory.mktemp("context")) if given else ROOT


@pytest.fixture(scope="session")
def package(build, context, tmp_path_factory):
    """What `make deb` gives on the bare base image."""
    # Each stage gets a tag, since one without could not be told from somebody else's.
    for stage in ("build", "package"):
        tag = build(stage, f"--target={stage}", f"--file={context}/docker/Dockerfile", context)
    path = tmp_path_factory.mktemp("package") / "flexm_built.deb"
    container = docker("create", tag, "true").strip()
    try:
        docker("cp", f"{container}:/flexm.deb", path)
    finally:
        docker("rm", container)
    return path


@pytest.fixture(scope="session")
def image(base, context, package, new_tag):
    tag = new_tag("image")
    environment = {**os.environ, "FLEXM_BASE": base, "FLEXM_IMAGE": tag}
    file = context / "docker" / "democratic" / "compose.yaml"
    run(*compose_program(), "-f", file, "build", env=environment)
    return tag


@pytest.fixture(scope="session")
def host_image(build):
    folder = ROOT / "tests" / "docker"
    return build("host", f"--file={folder}/host.Dockerfile", folder)


@pytest.fixture(scope="session")
def alone(image):
    """A function that gives what the hospital prints with some flags, on no cluster."""
    script = 'flexm examples hospital >&2; flexm run hospital/hospital.flex "$@"'
    outputs = {}

    def alone(*flags):
        if flags not in outputs:
            command = ["--network=none", "--entrypoint=sh", image, "-ec", script, "sh", *flags]
            outputs[flags] = docker("run", "--rm", *command)
            assert "urgent_stay" in outputs[flags]
        return outputs[flags]

    return alone


@pytest.fixture
def bring_up(image):
    """A function that brings up the Compose file of a topology."""
    with contextlib.ExitStack() as projects:

        def bring_up(topology):
            project = Project(topology, image)
            projects.callback(project.close)
            project.up()
            return project

        yield bring_up
