# From the project's root: docker build -f docker/Dockerfile -t weft .
# BASE must be Debian or Ubuntu.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
ENV DEBIAN_FRONTEND=noninteractive
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        gcc libc6-dev libgmp-dev libpcre2-dev libpq-dev libreadline-dev libssl-dev make zlib1g-dev \
        postgresql-client tzdata
COPY . /source
# Init scripts and health checks written for the postgres image call psql and pg_isready. Their
# package would bring in Perl, so only the two programs are taken.
RUN make -C /source install CFLAGS=-O2 LDFLAGS=-s DESTDIR=/image \
    && cp /usr/lib/postgresql/*/bin/psql /usr/lib/postgresql/*/bin/pg_isready /image/usr/local/bin/ \
    && cp /usr/share/doc/postgresql-client/copyright /image/usr/local/share/doc/weft/psql-copyright \
    && install /source/docker/docker-entrypoint.sh /source/docker/docker-healthcheck.sh \
        /image/usr/local/bin/

FROM ${BASE}
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        libgmp10 libpcre2-8-0 libpq5 libreadline8 libssl3 tzdata xz-utils zlib1g zstd \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --user-group --create-home --home-dir /var/lib/postgresql postgres \
    && install -d -o postgres -g postgres -m 1777 /var/run/postgresql \
    && install -d -o postgres -g postgres -m 1777 /var/lib/postgresql/data \
    && chmod 755 /var/lib/postgresql \
    && install -d /docker-entrypoint-initdb.d
COPY --from=build /image/usr/local/bin/ /usr/local/bin/
COPY --from=build /image/usr/local/share/doc/ /usr/local/share/doc/

ENV LANG=C.UTF-8 PGDATA=/var/lib/postgresql/data PGPASSFILE=/var/run/postgresql/pgpass
VOLUME /var/lib/postgresql/data
USER postgres
EXPOSE 5432
HEALTHCHECK --interval=2s --timeout=3s --start-period=60s CMD ["docker-healthcheck.sh"]
ENTRYPOINT ["docker-entrypoint.sh"]
CMD ["weftd"]
