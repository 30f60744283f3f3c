#!/usr/bin/env bash
# Starts weftd from the variables that the postgres image takes, and on the first start runs the
# init scripts.
# Any command other than weftd or postgres is run as it is.
#
# WEFT_INIT_DIR and WEFT_RUN_DIR move the folder of scripts and the folder of the socket.
set -euo pipefail

readonly INIT_DIR=${WEFT_INIT_DIR:-/docker-entrypoint-initdb.d}
readonly RUN_DIR=${WEFT_RUN_DIR:-/var/run/postgresql}
export PGDATA=${PGDATA:-/var/lib/postgresql/data}
# A first start works in the one folder, and renames it to the other once all has gone well.
readonly DRAFT_DIR=$PGDATA/first-start FINISHED_DIR=$PGDATA/first-start-finished
server='' status=0 stopping=false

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

# Anything else in the directory is weftd's to judge.
is_first_start() {
    [[ ! -e $PGDATA ]] ||
        [[ -z $(find "$PGDATA/" -mindepth 1 -maxdepth 1 ! -name lost+found ! -name first-start) ]]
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
            [[ -n $POSTGRES_PASSWORD ]] || ! is_first_start || fail "set POSTGRES_PASSWORD, or" \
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

# Passes the server's log on, and notes the port, which a flag may have changed. Then it makes
# the file that it is given.
watch_log() {
    local line
    trap '' INT TERM
    while IFS= read -r line; do
        printf '%s\n' "$line"
        if [[ $line =~ ^weftd:\ ready\ on\ .*[:.]([0-9]+)$ ]]; then
            echo "${BASH_REMATCH[1]}" >"$RUN_DIR/port"
            touch -- "$1"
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

start_server() {
    rm -f -- "$RUN_DIR/port"
    weftd "${flags[@]}" "${@:2}" 2> >(watch_log "$1" >&2) &
    server=$!
    ! $stopping || stop
}

# Runs the scripts against a server that has only its socket. Returns only if all went well.
run_first_start() {
    mkdir -p -- "$DRAFT_DIR" || fail "could not write to $PGDATA"
    chmod 700 -- "$PGDATA" 2>/dev/null || true # A volume may belong to somebody else.
    flock --nonblock "$DRAFT_DIR" find "$DRAFT_DIR" -mindepth 1 -delete ||
        fail "$PGDATA is in use by another server"
    start_server "$RUN_DIR/port" -h '' -p "${PGPORT:-5432}" -D "$DRAFT_DIR"
    initialize &
    local initializer=$! finished='' outcome=0
    wait -n -p finished "$server" "$initializer" || outcome=$?
    [[ ${finished:-} == "$initializer" ]] || kill -TERM "$initializer" 2>/dev/null || true
    [[ ${finished:-} != "$server" ]] || exit "$outcome"
    kill -TERM "$server" 2>/dev/null || true
    await_server
    if $stopping || ((status != 0)); then exit "$status"; fi
    ((outcome == 0)) || fail "an init script failed, so the next start will begin again"
    mv -T -- "$DRAFT_DIR" "$FINISHED_DIR"
}

# If this is cut short, the next start does the rest.
move_into_place() {
    sync -- "$PGDATA"
    sync -- "$PGDATA/.." 2>/dev/null || true
    find "$FINISHED_DIR" -mindepth 1 -exec mv -t "$PGDATA" -- {} +
    sync -- "$PGDATA"
    rmdir -- "$FINISHED_DIR"
}

remove_run_files() {
    rm -f -- "$RUN_DIR"/{port,ready,pgpass}
}

case ${1:-weftd} in
    weftd | postgres) shift $(($# > 0)) ;;
    -*) ;;
    *) exec "$@" ;;
esac
case ${1:-} in
    --help | '-?' | --version | -V) exec weftd "$@" ;;
esac

for argument; do
    [[ ! $argument =~ ^(-D|(-c|--)?data[_-]directory=) ]] || fail "name the data directory in PGDATA"
done

flags=(-h '*' -p "${PGPORT:-5432}" -k "$RUN_DIR" "$@")
choose_login
trap remove_run_files EXIT
remove_run_files
write_password_file

trap stop INT TERM
if is_first_start; then
    run_first_start
else
    say "$PGDATA is not empty, so the init scripts are skipped"
fi
[[ ! -d $FINISHED_DIR ]] || move_into_place
start_server "$RUN_DIR/ready" -D "$PGDATA"
await_server
exit "$status"
