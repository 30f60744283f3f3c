/* executor/system/advisory_locks.c: locks on numbers whose meaning is the application's. */
#include "cc/lock.h"
#include "executor/families.h"
#include "executor/session_state.h"

typedef enum Holder { FOR_TRANSACTION, FOR_SESSION } Holder;

static LockTag tag_of(const Call *call) {
    Oid database = call->environment->session->database;
    uint64_t first = (uint64_t)call->arguments[0].integer;
    if (call->argument_count == 1)
        return (LockTag){LOCK_ON_ADVISORY, database, first};
    return (LockTag){LOCK_ON_ADVISORY_PAIR, database,
                     first << 32 | (uint32_t)call->arguments[1].integer};
}

static Value take(const Call *call, Holder holder, LockMode mode, WaitPolicy wait) {
    LockRequest request = {tag_of(call), mode, wait, .is_for_session = holder == FOR_SESSION};
    bool is_granted = lock_acquire(call->environment->session->transaction, &request);
    return wait == WAIT_BLOCK ? value_string("") : value_bool(is_granted);
}

static Value release(const Call *call, LockMode mode) {
    if (lock_release_for_session(call->environment->session->transaction, tag_of(call), mode))
        return value_bool(true);
    send_notice(SEVERITY_WARNING, SQLSTATE_WARNING, "you don't own a lock of type %s",
                lock_mode_name(mode));
    return value_bool(false);
}

static Value session_lock(const Call *call) {
    return take(call, FOR_SESSION, LOCK_EXCLUSIVE, WAIT_BLOCK);
}

static Value session_lock_shared(const Call *call) {
    return take(call, FOR_SESSION, LOCK_SHARE, WAIT_BLOCK);
}

static Value try_session_lock(const Call *call) {
    return take(call, FOR_SESSION, LOCK_EXCLUSIVE, WAIT_NEVER);
}

static Value try_session_lock_shared(const Call *call) {
    return take(call, FOR_SESSION, LOCK_SHARE, WAIT_NEVER);
}

static Value transaction_lock(const Call *call) {
    return take(call, FOR_TRANSACTION, LOCK_EXCLUSIVE, WAIT_BLOCK);
}

static Value transaction_lock_shared(const Call *call) {
    return take(call, FOR_TRANSACTION, LOCK_SHARE, WAIT_BLOCK);
}

static Value try_transaction_lock(const Call *call) {
    return take(call, FOR_TRANSACTION, LOCK_EXCLUSIVE, WAIT_NEVER);
}

static Value try_transaction_lock_shared(const Call *call) {
    return take(call, FOR_TRANSACTION, LOCK_SHARE, WAIT_NEVER);
}

static Value unlock(const Call *call) {
    return release(call, LOCK_EXCLUSIVE);
}

static Value unlock_shared(const Call *call) {
    return release(call, LOCK_SHARE);
}

static Value unlock_all(const Call *call) {
    lock_release_advisory_for_session(call->environment->session->transaction);
    return value_string("");
}

/* clang-format off */
static const Builtin builtins[] = {
    {2880, "pg_advisory_lock", {TYPE_INT8}, TYPE_VOID, VOLATILE, STRICT,
     session_lock, "take an exclusive lock"},
    {2886, "pg_advisory_lock", {TYPE_INT4, TYPE_INT4}, TYPE_VOID, VOLATILE, STRICT,
     session_lock, "take an exclusive lock"},
    {2881, "pg_advisory_lock_shared", {TYPE_INT8}, TYPE_VOID, VOLATILE, STRICT,
     session_lock_shared, "take a shared lock"},
    {2887, "pg_advisory_lock_shared", {TYPE_INT4, TYPE_INT4}, TYPE_VOID, VOLATILE, STRICT,
     session_lock_shared, "take a shared lock"},
    {2882, "pg_try_advisory_lock", {TYPE_INT8}, TYPE_BOOL, VOLATILE, STRICT,
     try_session_lock, "try for an exclusive lock"},
    {2888, "pg_try_advisory_lock", {TYPE_INT4, TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     try_session_lock, "try for an exclusive lock"},
    {2883, "pg_try_advisory_lock_shared", {TYPE_INT8}, TYPE_BOOL, VOLATILE, STRICT,
     try_session_lock_shared, "try for a shared lock"},
    {2889, "pg_try_advisory_lock_shared", {TYPE_INT4, TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     try_session_lock_shared, "try for a shared lock"},
    {3089, "pg_advisory_xact_lock", {TYPE_INT8}, TYPE_VOID, VOLATILE, STRICT,
     transaction_lock, "take an exclusive lock until the transaction ends"},
    {3093, "pg_advisory_xact_lock", {TYPE_INT4, TYPE_INT4}, TYPE_VOID, VOLATILE, STRICT,
     transaction_lock, "take an exclusive lock until the transaction ends"},
    {3090, "pg_advisory_xact_lock_shared", {TYPE_INT8}, TYPE_VOID, VOLATILE, STRICT,
     transaction_lock_shared, "take a shared lock until the transaction ends"},
    {3094, "pg_advisory_xact_lock_shared", {TYPE_INT4, TYPE_INT4}, TYPE_VOID, VOLATILE, STRICT,
     transaction_lock_shared, "take a shared lock until the transaction ends"},
    {3091, "pg_try_advisory_xact_lock", {TYPE_INT8}, TYPE_BOOL, VOLATILE, STRICT,
     try_transaction_lock, "try for an exclusive lock until the transaction ends"},
    {3095, "pg_try_advisory_xact_lock", {TYPE_INT4, TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     try_transaction_lock, "try for an exclusive lock until the transaction ends"},
    {3092, "pg_try_advisory_xact_lock_shared", {TYPE_INT8}, TYPE_BOOL, VOLATILE, STRICT,
     try_transaction_lock_shared, "try for a shared lock until the transaction ends"},
    {3096, "pg_try_advisory_xact_lock_shared", {TYPE_INT4, TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     try_transaction_lock_shared, "try for a shared lock until the transaction ends"},
    {2884, "pg_advisory_unlock", {TYPE_INT8}, TYPE_BOOL, VOLATILE, STRICT,
     unlock, "release an exclusive lock"},
    {2890, "pg_advisory_unlock", {TYPE_INT4, TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     unlock, "release an exclusive lock"},
    {2885, "pg_advisory_unlock_shared", {TYPE_INT8}, TYPE_BOOL, VOLATILE, STRICT,
     unlock_shared, "release a shared lock"},
    {2891, "pg_advisory_unlock_shared", {TYPE_INT4, TYPE_INT4}, TYPE_BOOL, VOLATILE, STRICT,
     unlock_shared, "release a shared lock"},
    {2892, "pg_advisory_unlock_all", {0}, TYPE_VOID, VOLATILE, STRICT,
     unlock_all, "release all the session's advisory locks"},
    {0},
};
/* clang-format on */

const Family advisory_lock_family = {.builtins = builtins};
