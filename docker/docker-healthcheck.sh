#!/bin/sh
# Healthy once the init scripts have run, and for as long as the server answers.
run_dir=${WEFT_RUN_DIR:-/var/run/postgresql}
[ -e "$run_dir/ready" ] || exit 1
pg_isready --quiet --host "$run_dir" --port "$(cat "$run_dir/port")" \
    --username "${POSTGRES_USER:-postgres}" || exit 1
