# PostgreSQL, the web service and a worker. docs/how-to/install.md has the steps.
# Settings and secrets are in a file named .env beside this one.

x-labunc: &labunc
  build: .
  init: true
  restart: unless-stopped
  volumes:
    - data:/data
  env_file:
    - path: .env
      required: false
  environment:
    LABUNC_HOME: /data
    DATABASE_URL: postgres://labunc@database/labunc
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a long random text}
    LABUNC_SECRET_KEY: ${LABUNC_SECRET_KEY:?Set LABUNC_SECRET_KEY to 50 or more random characters}
    LABUNC_HOSTS: ${LABUNC_HOSTS:-localhost}
    LABUNC_TLS_PROXY: ${LABUNC_TLS_PROXY:-false}
    LABUNC_TIME_ZONE: ${LABUNC_TIME_ZONE:-UTC}
    LABUNC_IDLE_MINUTES: ${LABUNC_IDLE_MINUTES:-60}

services:
  database:
    image: postgres:17
    shm_size: 256mb  # parallel queries can outgrow a container's usual 64 MB
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a long random text}
    volumes:
      - database:/var/lib/postgresql/data
      - ./docker-database.sql:/docker-entrypoint-initdb.d/labunc.sql:ro
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, labunc]
      interval: 5s
      retries: 20

  web:
    <<: *labunc
    command: [serve, --host, 0.0.0.0, --no-worker]
    ports:
      - 127.0.0.1:${LABUNC_PORT:-8000}:8000  # for a TLS proxy on this machine
    depends_on:
      database:
        condition: service_healthy

  worker:
    <<: *labunc
    command: [worker]
    stop_grace_period: 2m  # it finishes the job in hand
    healthcheck:
      test: [CMD, labunc, migrate, --check]  # the database answers, and is of this version
      interval: 60s
    depends_on:
      web:
        condition: service_healthy  # the web service migrates

volumes:
  data:
  database:
