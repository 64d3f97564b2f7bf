# Five nodes: n2, n3 and n4 under n1, and n5 under n2. The first three hold the store.
#   docker compose -f docker/hierarchical/compose.yaml up -d
#   docker compose -f docker/hierarchical/compose.yaml run --rm hospital

x-node: &node
  extends: {file: ../services.yaml, service: node}
  depends_on:
    setup: {condition: service_completed_successfully}

services:
  setup:
    extends: {file: ../services.yaml, service: setup}
    command: [hierarchical]
    volumes:
      - n1:/volumes/n1
      - n2:/volumes/n2
      - n3:/volumes/n3
      - n4:/volumes/n4
      - n5:/volumes/n5

  n1:
    <<: *node
    command: node --name n1
    volumes: ["n1:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}01:7400"]
  n2:
    <<: *node
    command: node --name n2
    volumes: ["n2:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}02:7400"]
  n3:
    <<: *node
    command: node --name n3
    volumes: ["n3:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}03:7400"]
  n4:
    <<: *node
    command: node --name n4
    volumes: ["n4:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}04:7400"]
  n5:
    <<: *node
    command: node --name n5
    volumes: ["n5:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}05:7400"]

  client:
    extends: {file: ../services.yaml, service: client}
  hospital:
    extends: {file: ../services.yaml, service: hospital}

volumes:
  config:
  admin:
  n1:
  n2:
  n3:
  n4:
  n5:
