/* What SET TRANSACTION may change, and until when. */
#include "executor/session/block.h"
#include "executor/session/dialogue.h"

static bool has_started(const Session *session) {
    return atomic_load_explicit(&session->transaction->protocol, memory_order_relaxed) != NULL;
}

static bool is_in_savepoint(const Session *session) {
    return session->dialogue->block.savepoint_count > 0;
}

static void refuse_if(bool is_too_late, const char *message) {
    if (is_too_late)
        raise_error(SQLSTATE_ACTIVE_SQL_TRANSACTION, "%s", message);
}

void block_set_level(Session *session, IsolationLevel level, ProtocolId protocol) {
    TransactionModes *modes = &session->transaction->modes;
    bool changes_nothing = modes->isolation == level &&
                           (modes->protocol == protocol || protocol == PROTOCOL_READ_COMMITTED);
    if (changes_nothing && (has_started(session) || is_in_savepoint(session)))
        return;
    refuse_if(has_started(session),
              "SET TRANSACTION ISOLATION LEVEL must be called before any query");
    refuse_if(is_in_savepoint(session),
              "SET TRANSACTION ISOLATION LEVEL must not be called in a subtransaction");
    modes->isolation = level;
    modes->protocol = protocol;
}

void block_set_read_only(Session *session, bool is_read_only) {
    TransactionModes *modes = &session->transaction->modes;
    if (modes->is_read_only && !is_read_only) {
        refuse_if(is_in_savepoint(session),
                  "cannot set transaction read-write mode inside a read-only transaction");
        refuse_if(has_started(session), "transaction read-write mode must be set before any query");
    }
    modes->is_read_only = is_read_only;
}

void block_set_deferrable(Session *session, bool is_deferrable) {
    refuse_if(is_in_savepoint(session),
              "SET TRANSACTION [NOT] DEFERRABLE cannot be called within a subtransaction");
    refuse_if(has_started(session),
              "SET TRANSACTION [NOT] DEFERRABLE must be called before any query");
    session->transaction->modes.is_deferrable = is_deferrable;
}
