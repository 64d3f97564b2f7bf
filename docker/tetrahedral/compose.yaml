# Ten nodes in layers of 1, 3 and 6. The first three hold the store.
#   docker compose -f docker/tetrahedral/compose.yaml up -d
#   docker compose -f docker/tetrahedral/compose.yaml run --rm hospital

x-node: &node
  extends: {file: ../services.yaml, service: node}
  depends_on:
    setup: {condition: service_completed_successfully}

services:
  setup:
    extends: {file: ../services.yaml, service: setup}
    command: [tetrahedral]
    volumes:
      - n1:/volumes/n1
      - n2:/volumes/n2
      - n3:/volumes/n3
      - n4:/volumes/n4
      - n5:/volumes/n5
      - n6:/volumes/n6
      - n7:/volumes/n7
      - n8:/volumes/n8
      - n9:/volumes/n9
      - n10:/volumes/n10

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
  n6:
    <<: *node
    command: node --name n6
    volumes: ["n6:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}06:7400"]
  n7:
    <<: *node
    command: node --name n7
    volumes: ["n7:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}07:7400"]
  n8:
    <<: *node
    command: node --name n8
    volumes: ["n8:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}08:7400"]
  n9:
    <<: *node
    command: node --name n9
    volumes: ["n9:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}09:7400"]
  n10:
    <<: *node
    command: node --name n10
    volumes: ["n10:/var/lib/flexm"]
    ports: ["127.0.0.1:${FLEXM_PORTS:-74}10:7400"]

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
  n6:
  n7:
  n8:
  n9:
  n10:
