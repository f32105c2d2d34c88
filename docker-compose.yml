# Production. Put SECRET_KEY, POSTGRES_PASSWORD and ALLOWED_HOSTS in .env: see docs/production.md.
x-tankroute: &tankroute
  build: {context: ., args: {EXTRAS: "${TANKROUTE_EXTRAS:-}"}}
  init: true
  env_file: .env
  environment:
    DATABASE_URL: postgres://tankroute:${POSTGRES_PASSWORD:?}@postgres/tankroute
    REDIS_URL: redis://redis:6379/0
    SECRET_KEY: ${SECRET_KEY:?}
  volumes: [data:/data]

x-after-migration: &after-migration
  restart: unless-stopped
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

services:
  migrate:
    <<: *tankroute
    command: [tankroute, migrate, --no-input]
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: [*tankroute, *after-migration]
    command: [tankroute, web, --host, 0.0.0.0]
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 15s
      timeout: 10s
      start_period: 30s

  # Keep the number of workers times TANKROUTE_WORKER_CORES (in .env; 1 by default) within the
  # machine's cores.
  worker:
    <<: [*tankroute, *after-migration]
    command: [tankroute, worker]
    healthcheck:
      test: [CMD, tankroute, worker, --check]
      interval: 60s
      timeout: 20s
      start_period: 30s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: tankroute
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, tankroute]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    volumes: [redis:/data]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

volumes:
  data:
  postgres:
  redis:
