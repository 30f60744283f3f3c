#include "cc/protocol.h"

#include "cc/report.h"

static const Protocol *const protocols[PROTOCOL_COUNT] = {
    [PROTOCOL_DIRTY] = &dirty_protocol,
    [PROTOCOL_CURSOR_STABILITY] = &cursor_stability_protocol,
    [PROTOCOL_STATEMENT_SNAPSHOT] = &statement_snapshot_protocol,
    [PROTOCOL_DEGREE_TWO] = &degree_two_protocol,
    [PROTOCOL_SNAPSHOT] = &snapshot_protocol,
    [PROTOCOL_LOCKING] = &locking_protocol,
    [PROTOCOL_SSI] = &ssi_protocol,
    [PROTOCOL_2PL] = &two_phase_protocol,
    [PROTOCOL_FIRST_COMMITTER_WINS] = &first_committer_wins_protocol,
    [PROTOCOL_STRICT_2PL] = &strict_protocol,
    [PROTOCOL_BASIC_2PL] = &basic_protocol,
    [PROTOCOL_CONSERVATIVE_2PL] = &conservative_protocol,
    [PROTOCOL_TREE] = &tree_protocol,
    [PROTOCOL_MV2PL] = &multiversion_locking_protocol,
    [PROTOCOL_OCC] = &optimistic_protocol,
    [PROTOCOL_TIMESTAMP] = &timestamp_protocol,
    [PROTOCOL_THOMAS] = &thomas_protocol,
    [PROTOCOL_MVTO] = &multiversion_timestamp_protocol,
};

const Protocol *protocol_choose(const Transaction *transaction) {
    const ProtocolId *by_level = transaction->settings->protocols;
    ProtocolId id = transaction->modes.protocol;
    if (id == PROTOCOL_READ_COMMITTED)
        id = by_level[transaction->modes.isolation];
    if (id == PROTOCOL_READ_COMMITTED)
        id = by_level[ISOLATION_READ_COMMITTED];
    const Protocol *for_readers = protocols[id]->when_read_only;
    return for_readers && transaction->modes.is_read_only ? for_readers : protocols[id];
}

void raise_conflict(Transaction *transaction, AbortCause cause, const char *message,
                    const char *detail) {
    transaction->abort_cause = cause;
    error_raise(&(Error){.sqlstate = SQLSTATE_SERIALIZATION_FAILURE,
                         .message = message,
                         .detail = detail,
                         .hint = "Retry the transaction from its beginning."});
}

const char *protocol_name(ProtocolId id) {
    return protocols[id] ? protocols[id]->name : "read_committed";
}

const char *transaction_running_protocol_name(const Transaction *transaction) {
    const Protocol *protocol = protocol_of(transaction);
    return protocol ? protocol->name : NULL;
}

const char *transaction_protocol_name(const Transaction *transaction) {
    const Protocol *protocol = protocol_of(transaction);
    return (protocol ? protocol : protocol_choose(transaction))->name;
}

const char *abort_cause_name(AbortCause cause) {
    static const char *const names[ABORT_CAUSE_COUNT] = {
        [ABORT_ERROR] = "error",
        [ABORT_REQUESTED] = "rollback",
        [ABORT_WRITE_CONFLICT] = "write_conflict",
        [ABORT_READ_WRITE_DEPENDENCIES] = "read_write_dependencies",
        [ABORT_VALIDATION] = "validation",
        [ABORT_LATE_READ] = "late_read",
        [ABORT_LATE_WRITE] = "late_write",
        [ABORT_CASCADE] = "cascade",
        [ABORT_ANOMALY] = "anomaly",
        [ABORT_MISSED_DEADLINE] = "missed_deadline",
        [ABORT_PREEMPTED] = "preempted",
        [ABORT_DEADLOCK] = "deadlock",
        [ABORT_WAIT_DIE] = "wait_die",
        [ABORT_WOUNDED] = "wound_wait",
        [ABORT_NO_WAIT] = "no_wait",
        [ABORT_WAIT_TIMEOUT] = "timeout",
    };
    return names[cause];
}
