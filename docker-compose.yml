# docker compose up --build --scale evaluation-worker=4
name: adequa

x-adequa: &adequa
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  stop_grace_period: 60s
  depends_on: [redis, postgresql]
  environment:
    ADEQUA_REDIS_URL: redis://redis:6379/0
    ADEQUA_DATABASE_URL: postgresql://adequa:${DATABASE_PASSWORD:-adequa}@postgresql:5432/adequa
    ADEQUA_HOST: 0.0.0.0
    ADEQUA_PORT: "50051"
    # Ports are published on the host's loopback alone. docs/security.md says how to open them wider.
    ADEQUA_INSECURE: "true"
    ADEQUA_TOKENS: ${ADEQUA_TOKENS:-}
    ADEQUA_METRICS_HOST: 0.0.0.0
    ADEQUA_METRICS_PORT: "9090"
    ADEQUA_RETENTION_DAYS: ${ADEQUA_RETENTION_DAYS:-0}
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - >-
        import http.client, os, sys;
        probe = http.client.HTTPConnection('127.0.0.1', int(os.environ['ADEQUA_METRICS_PORT']));
        probe.request('GET', '/readyz'); sys.exit(probe.getresponse().status != 200)
    interval: 10s
    start_period: 30s

# `docker compose port network 50051` says which port a replica was given.
x-service: &service
  <<: *adequa
  ports: ["127.0.0.1::50051"]

services:
  redis:
    image: valkey/valkey:8-alpine
    command: [valkey-server, --appendonly, "yes", --maxmemory, 2gb, --maxmemory-policy, noeviction]
    restart: unless-stopped
    volumes: ["data:/data"]
    healthcheck:
      test: [CMD, valkey-cli, ping]
      interval: 10s
  postgresql:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: adequa
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:-adequa}
    restart: unless-stopped
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -U, adequa]
      interval: 10s

  studies:
    <<: *adequa
    command: [serve, studies]
    # For several replicas give a range, such as STUDIES_PORTS=50051-50052.
    ports: ["127.0.0.1:${STUDIES_PORTS:-50051}:50051"]
  network:
    <<: *service
    command: [serve, network]
  equivalents:
    <<: *service
    command: [serve, equivalents]
  selection:
    <<: *service
    command: [serve, selection]
  evaluation:
    <<: *service
    command: [serve, evaluation]
  indices:
    <<: *service
    command: [serve, indices]

  network-worker:
    <<: *adequa
    command: [work, network]
  equivalents-worker:
    <<: *adequa
    command: [work, equivalents]
  selection-worker:
    <<: *adequa
    command: [work, selection]
  evaluation-worker:
    <<: *adequa
    command: [work, evaluation, --workers, "1"]
  indices-worker:
    <<: *adequa
    command: [work, indices]

volumes:
  data:
  database:
