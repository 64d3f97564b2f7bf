# The kinds of container that the three topologies' files extend. docs/docker.md explains them.

services:
  setup:
    image: ${FLEXM_IMAGE:-flexm}
    pull_policy: never
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BASE: ${FLEXM_BASE:-debian:bookworm-slim}
    user: root # To give the new volumes to the nodes' account.
    entrypoint: [make-cluster]
    environment:
      FLEXM_WORKERS: ${FLEXM_WORKERS:-1}
    network_mode: none
    healthcheck: {disable: true}
    volumes: ["config:/etc/flexm", "admin:/volumes/admin"]

  confined:
    image: ${FLEXM_IMAGE:-flexm}
    pull_policy: never
    environment:
      FLEXM_CLUSTER: /etc/flexm/cluster.yaml
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    volumes: ["config:/etc/flexm:ro"]

  node:
    extends: {service: confined}
    restart: unless-stopped

  client:
    extends: {service: confined}
    profiles: [client]
    environment:
      FLEXM_PORTS: ${FLEXM_PORTS:-74}
    init: true # So that Ctrl-C reaches a script too.
    healthcheck: {disable: true}
    tmpfs: [/tmp]
    volumes: ["admin:/var/lib/flexm"]

  hospital:
    extends: {service: client}
    working_dir: /tmp
    entrypoint:
      - sh
      - -ec
      - |
        flexm examples hospital >/dev/null
        flexm status --wait 15 >&2 || true # The job can do without some nodes.
        exec flexm run hospital/hospital.flex "$$@"
      - hospital
    command: [--reps, "300"]
