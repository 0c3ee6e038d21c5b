# PostgreSQL, the web service and a worker. docs/how-to/install.md has the steps.
# Settings and secrets come from a file named .env beside this one, or from the environment.

x-labunc: &labunc
  build: .
  init: true
  restart: unless-stopped
  volumes:
    - data:/data
    - backups:/backups
  environment:
    DATABASE_URL: postgres://labunc@database/labunc
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a long random text}
    LABUNC_SECRET_KEY: ${LABUNC_SECRET_KEY:?Set LABUNC_SECRET_KEY to 50 or more random characters}
    LABUNC_HOSTS: ${LABUNC_HOSTS:-localhost}
    LABUNC_TLS_PROXY: ${LABUNC_TLS_PROXY:-false}
    LABUNC_TIME_ZONE: ${LABUNC_TIME_ZONE:-UTC}
    LABUNC_BACKUP_FOLDER: ${LABUNC_BACKUP_FOLDER-/backups}  # set it to nothing for no backups
    # These are passed on if they are set.
    LABUNC_BACKUP_AT:
    LABUNC_BACKUP_KEEP:
    LABUNC_BACKUP_KEEP_MONTHS:
    LABUNC_HSTS_DAYS:
    LABUNC_HSTS_SUBDOMAINS:
    LABUNC_IDLE_MINUTES:
    LABUNC_LOG_FILE:
    LABUNC_LOG_LEVEL:
    LABUNC_MAIL_AT:
    LABUNC_MAIL_FROM:
    LABUNC_MAIL_URL:
    LABUNC_OIDC_ISSUER:
    LABUNC_OIDC_CLIENT_ID:
    LABUNC_OIDC_CLIENT_SECRET:
    LABUNC_OIDC_SCOPES:
    LABUNC_OIDC_GROUPS_CLAIM:
    LABUNC_OIDC_QA_GROUPS:
    LABUNC_OIDC_ANALYST_GROUPS:
    LABUNC_OIDC_AUDITOR_GROUPS:
    LABUNC_SECOND_FACTOR:
    LABUNC_URL:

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
  backups:
  data:
  database:
