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
};

const Protocol *protocol_choose(const Transaction *transaction) {
    const ProtocolId *by_level = transaction->settings->protocols;
    ProtocolId id = transaction->modes.protocol;
    if (id == PROTOCOL_READ_COMMITTED)
        id = by_level[transaction->modes.isolation];
    if (id == PROTOCOL_READ_COMMITTED)
        id = by_level[ISOLATION_READ_COMMITTED];
    return protocols[id];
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
