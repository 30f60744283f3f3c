#!/usr/bin/env bash
# Starts weftd from the variables that the postgres image takes, and runs the init scripts.
# Any command other than weftd or postgres is run as it is.
#
# WEFT_INIT_DIR and WEFT_RUN_DIR move the folder of scripts and the folder of the socket.
set -euo pipefail

readonly INIT_DIR=${WEFT_INIT_DIR:-/docker-entrypoint-initdb.d}
readonly RUN_DIR=${WEFT_RUN_DIR:-/var/run/postgresql}
server='' initializer='' stopping=false

say() {
    printf 'docker-entrypoint: %s\n' "$*" >&2
}

fail() {
    say "$@"
    exit 1
}

# Exports NAME from itself, from the file that NAME_FILE names, or from the default.
read_variable() {
    local name=$1 file_name=$1_FILE value=${!1:-}
    if [[ -n ${!file_name:-} ]]; then
        [[ -z $value ]] || fail "$name and $file_name exclude each other"
        value=$(cat -- "${!file_name}") || fail "could not read $file_name"
    fi
    export "$name=${value:-$2}"
}

choose_login() {
    read_variable POSTGRES_USER postgres
    read_variable POSTGRES_DB "$POSTGRES_USER"
    read_variable POSTGRES_PASSWORD ''
    export WEFT_USER=$POSTGRES_USER WEFT_DATABASE=$POSTGRES_DB
    [[ -z $POSTGRES_PASSWORD ]] || export WEFT_PASSWORD=$POSTGRES_PASSWORD
    case ${POSTGRES_HOST_AUTH_METHOD:-scram-sha-256} in
        trust)
            say "POSTGRES_HOST_AUTH_METHOD=trust: anyone who can reach the port can log in"
            flags+=(-c weft.trust_all=on)
            ;;
        scram-sha-256 | md5 | password)
            [[ -n $POSTGRES_PASSWORD ]] || fail "set POSTGRES_PASSWORD, or" \
                "POSTGRES_HOST_AUTH_METHOD=trust to let anyone log in without one"
            ;;
        *)
            fail "POSTGRES_HOST_AUTH_METHOD must be scram-sha-256, md5, password or trust," \
                "not \"$POSTGRES_HOST_AUTH_METHOD\""
            ;;
    esac
}

# The postgres image trusts its socket. This gives scripts and `docker exec` the same ease.
write_password_file() {
    local user=${POSTGRES_USER//\\/\\\\} password=${POSTGRES_PASSWORD//\\/\\\\}
    export PGPASSFILE=$RUN_DIR/pgpass
    (
        umask 077
        for host in localhost 127.0.0.1 "$RUN_DIR"; do
            printf '%s:*:*:%s:%s\n' "$host" "${user//:/\\:}" "${password//:/\\:}"
        done >"$PGPASSFILE"
    )
}

# Passes the server's log on, and notes the port, which a flag may have changed.
watch_log() {
    local line
    trap '' INT TERM
    while IFS= read -r line; do
        printf '%s\n' "$line"
        if [[ $line =~ ^weftd:\ ready\ on\ .*[:.]([0-9]+)$ ]]; then
            echo "${BASH_REMATCH[1]}" >"$RUN_DIR/port"
            exec cat
        fi
    done
}

# Sourced scripts may call this, as they may in the postgres image.
docker_process_sql() {
    psql --no-psqlrc --no-password --set ON_ERROR_STOP=1 "$@"
}

run_init_file() {
    say "running $1"
    # shellcheck disable=SC1090 # The scripts are the user's.
    case $1 in
        *.sh) if [[ -x $1 ]]; then "$1"; else source "$1"; fi ;;
        *.sql) docker_process_sql --file "$1" ;;
        *.sql.gz) gzip -dc -- "$1" | docker_process_sql ;;
        *.sql.xz) xz -dc -- "$1" | docker_process_sql ;;
        *.sql.zst) zstd -dc -- "$1" | docker_process_sql ;;
    esac
}

initialize() {
    until [[ -s $RUN_DIR/port ]]; do sleep 0.01; done
    unset PGHOSTADDR PGSERVICE
    PGPORT=$(<"$RUN_DIR/port")
    export PGHOST=$RUN_DIR PGPORT PGUSER=$POSTGRES_USER PGDATABASE=$POSTGRES_DB
    [[ ! -e $INIT_DIR ]] || ls -- "$INIT_DIR" >/dev/null # Fails if it may not be read.
    local init_file
    for init_file in "$INIT_DIR"/*; do
        case $init_file in
            *.sh | *.sql | *.sql.gz | *.sql.xz | *.sql.zst) run_init_file "$init_file" ;;
            *) [[ ! -e $init_file ]] || say "ignoring $init_file" ;;
        esac
    done
    touch "$RUN_DIR/ready"
    say "ready"
}

stop() {
    stopping=true
    [[ -z $server ]] || kill -TERM "$server" 2>/dev/null || true
}

# Leaves the server's exit status in `status`. A signal cuts a wait short, hence the loop.
await_server() {
    while kill -0 "$server" 2>/dev/null; do wait "$server" || true; done
    status=0
    wait "$server" || status=$?
}

case ${1:-weftd} in
    weftd | postgres) shift $(($# > 0)) ;;
    -*) ;;
    *) exec "$@" ;;
esac
case ${1:-} in
    --help | '-?' | --version | -V) exec weftd "$@" ;;
esac

flags=(-h '*' -p "${PGPORT:-5432}" -k "$RUN_DIR")
choose_login
rm -f -- "$RUN_DIR"/{port,ready,pgpass}
write_password_file

trap stop INT TERM
weftd "${flags[@]}" "$@" 2> >(watch_log >&2) &
server=$!
! $stopping || stop
initialize &
initializer=$!

finished='' status=0
wait -n -p finished "$server" "$initializer" || status=$?
if [[ ${finished:-} == "$initializer" ]] && ((status != 0)) && ! $stopping; then
    stop
    await_server
    fail "an init script failed, so the server was stopped"
fi
[[ ${finished:-} == "$server" ]] || await_server
[[ ${finished:-} == "$initializer" ]] || kill -TERM "$initializer" 2>/dev/null || true
rm -f -- "$RUN_DIR"/{port,ready,pgpass}
exit "$status"
