#include "executor/system/monitoring.h"

#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/access.h"
#include "executor/system/relation.h"

typedef struct TableVisit {
    Session *session;
    LockRequest request;
} TableVisit;

static void end_visit(Error *error UNUSED, void *argument) {
    const TableVisit *visit = argument;
    lock_release_for_session(visit->session->transaction, visit->request.tag, visit->request.mode);
}

/* The lock is the session's, because taking back one of the transaction's would wake those who wait
 * for that transaction, and so change what is being watched. */
bool monitor_visit_table(Session *session, const Object *table, TableVisitor visit,
                         void *argument) {
    TableVisit held = {session,
                       {.tag = {LOCK_ON_RELATION, session->database, table->oid},
                        .mode = LOCK_ACCESS_SHARE,
                        .wait = WAIT_NEVER,
                        .is_for_session = true}};
    interrupt_check();
    if (!lock_acquire(session->transaction, &held.request))
        return false;
    ErrorFrame frame = {end_visit, &held};
    error_frame_push(&frame);
    catalog_refresh(session->catalog);
    const Object *current = catalog_find(session->catalog, table->oid);
    if (current)
        visit((const Table *)current, argument);
    error_frame_pop(&frame);
    end_visit(NULL, &held);
    return current != NULL;
}

const Table *monitor_lock_table(Session *session, Oid oid, Privileges any) {
    const Object *object = catalog_find(session->catalog, oid);
    const SystemRelation *system = system_relation_by_oid(oid);
    if (system || (object && object->class != CLASS_TABLE))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is not a table",
                    system ? system->name : object->name);
    if (object) {
        require_privilege(session, object, any);
        object = catalog_lock(session->catalog, object, LOCK_ACCESS_SHARE);
    }
    if (!object)
        raise_error(SQLSTATE_UNDEFINED_TABLE, "relation with OID %u does not exist", oid);
    return (const Table *)object;
}

const char *monitor_lock_type(LockKind kind) {
    static const char *const names[] = {
        [LOCK_ON_DATABASE] = "database",         [LOCK_ON_FAMILY] = "protocol_family",
        [LOCK_ON_RELATION] = "relation",         [LOCK_ON_ROW] = "tuple",
        [LOCK_ON_TRANSACTION] = "transactionid", [LOCK_ON_OBJECT] = "object",
        [LOCK_ON_ADVISORY] = "advisory",         [LOCK_ON_ADVISORY_PAIR] = "advisory",
    };
    return names[kind];
}

const WaitReport *monitor_find_wait(List waits, int32_t process_id) {
    for (int i = 0; i < waits.count; i++)
        if (((const WaitReport *)waits.items[i])->waiter == process_id)
            return waits.items[i];
    return NULL;
}

/* The slot may have gone to another connection since the activity was copied. */
uint64_t monitor_transaction_id(const Activity *activity) {
    uint64_t id = atomic_load(&activity->transaction->id);
    return atomic_load(&activity->transaction->process_id) == activity->process_id ? id : 0;
}

Value monitor_name(Session *session, Oid object) {
    const Object *found = catalog_find(session->catalog, object);
    return value_string(found ? found->name : NULL);
}

Value monitor_timestamp(int64_t monotonic_us) {
    if (monotonic_us == 0)
        return value_null();
    return value_integer(clock_timestamp_us() - (clock_monotonic_us() - monotonic_us));
}
