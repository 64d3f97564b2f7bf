#!/bin/sh
# Runs the tests in this folder, if there is a Docker engine. docs/development.md describes them.
# usage: run.sh [PYTEST_ARGUMENT...]
set -eu
cd "$(dirname "$0")/../.."

if ! docker info >/dev/null 2>&1; then
    echo "Skipped the tests in containers: no Docker engine answers here."
    exit 0
fi

.ci/install-packages docker
docker compose version >/dev/null 2>&1 || command -v docker-compose >/dev/null ||
    .ci/install-packages compose
make build/python/test.txt
FLEXM_TEST_DOCKER=1 exec build/python/bin/pytest tests/docker --timeout=1200 "$@"
