# POSTGRES_PASSWORD=... docker compose -f docker/compose.yaml up
services:
  db:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: weft
    command: ["-c", "weft.serializable=ssi"]
    environment:
      POSTGRES_USER: app
      POSTGRES_DB: app
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    ports:
      - "127.0.0.1:5432:5432"
    volumes:
      - data:/var/lib/postgresql/data
      - ./initdb:/docker-entrypoint-initdb.d:ro

  # Stands in for an application. It starts when the init scripts have run.
  app:
    image: weft
    pull_policy: never
    depends_on:
      db:
        condition: service_healthy
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD}
    healthcheck:
      disable: true
    command: ["weft", "postgresql://app@db/app", "-c", "SELECT * FROM accounts"]

volumes:
  data:
