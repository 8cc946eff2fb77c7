# Three KRaft brokers, the four roles as services, and one entry port, with authentication on:
#   MILLRACE_ADMIN_SECRET=... docker compose up
x-broker: &broker
  image: apache/kafka:4.4.0
  restart: unless-stopped
  healthcheck:
    test: ["CMD-SHELL", "/opt/kafka/bin/kafka-broker-api-versions.sh --bootstrap-server 127.0.0.1:9092 >/dev/null"]
    interval: 10s
    timeout: 10s
    retries: 12

x-broker-settings: &broker-settings
  CLUSTER_ID: bWlsbHJhY2UtY2x1c3Rlcg
  KAFKA_PROCESS_ROLES: broker,controller
  KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
  KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
  KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka-1:9093,2@kafka-2:9093,3@kafka-3:9093
  KAFKA_LOG_DIRS: /var/lib/kafka/data
  KAFKA_DEFAULT_REPLICATION_FACTOR: 3
  KAFKA_MIN_INSYNC_REPLICAS: 2
  KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
  KAFKA_ADD_PARTITIONS_TO_TXN_RETRY_BACKOFF_MS: 1

x-node: &node
  build: .
  image: millrace
  restart: unless-stopped
  stop_grace_period: 20s
  depends_on:
    kafka-1: {condition: service_healthy}
    kafka-2: {condition: service_healthy}
    kafka-3: {condition: service_healthy}
  environment:
    MILLRACE_KAFKA: kafka-1:9092,kafka-2:9092,kafka-3:9092
    MILLRACE_PUBLIC_URL: ${MILLRACE_PUBLIC_URL:-http://127.0.0.1:8080}
    MILLRACE_ADMIN_SECRET: ${MILLRACE_ADMIN_SECRET:?choose a secret for the client admin}
  # Each replica needs a directory of its own, so these volumes have no name. They hold only caches.
  volumes: [/data]
  healthcheck:
    test: ["CMD", "curl", "-fsS", "http://127.0.0.1:8080/health"]
    interval: 5s
    start_period: 120s

services:
  kafka-1:
    <<: *broker
    environment: {<<: *broker-settings, KAFKA_NODE_ID: 1, KAFKA_ADVERTISED_LISTENERS: "PLAINTEXT://kafka-1:9092"}
    volumes: ["kafka-1:/var/lib/kafka/data"]
  kafka-2:
    <<: *broker
    environment: {<<: *broker-settings, KAFKA_NODE_ID: 2, KAFKA_ADVERTISED_LISTENERS: "PLAINTEXT://kafka-2:9092"}
    volumes: ["kafka-2:/var/lib/kafka/data"]
  kafka-3:
    <<: *broker
    environment: {<<: *broker-settings, KAFKA_NODE_ID: 3, KAFKA_ADVERTISED_LISTENERS: "PLAINTEXT://kafka-3:9092"}
    volumes: ["kafka-3:/var/lib/kafka/data"]

  # Add replicas of any role for fail-over: docker compose up --scale ingest=2 --scale processor=2
  ingest:
    <<: *node
    command: [serve, --roles, ingest]
  processor:
    <<: *node
    command: [serve, --roles, processor]
  query:
    <<: *node
    command: [serve, --roles, query]
  sync:
    <<: *node
    command: [serve, --roles, sync]

  entry:
    image: haproxy:3.0-alpine
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./deploy/haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    depends_on:
      query: {condition: service_healthy}
      sync: {condition: service_healthy}
    healthcheck:
      test: ["CMD", "wget", "-qO-", "http://127.0.0.1:8080/health"]
      interval: 5s

volumes:
  kafka-1:
  kafka-2:
  kafka-3:
