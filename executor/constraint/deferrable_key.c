#include "executor/constraint/deferrable_key.h"

#include "cc/write.h"
#include "executor/access.h"
#include "executor/index_keys.h"
#include "executor/names.h"

static const Index *index_of(const Session *session, const Constraint *constraint) {
    return (const Index *)catalog_find(session->catalog, constraint->index);
}

bool deferrable_key_plan_check(Session *session, Arena *scratch, const Constraint *constraint,
                               const RowChange *change, Event *event) {
    if (!change->new_values ||
        change_keeps_columns(change, constraint->columns, constraint->column_count))
        return false;
    HeapIndex *index = index_of(session, constraint)->storage;
    Writer writer = {session->transaction, &change->table->store, .scratch = scratch};
    Buffer key = {.arena = scratch};
    if (heap_index_key(index, row_own_version(writer.transaction, change->row), &key) !=
            KEY_PRESENT ||
        !unique_may_have_rival(&writer, index, key_from_buffer(&key), change->row))
        return false;
    Value *kept = ARENA_NEW(session->transaction->arena, Value);
    *kept = value_copy(session->transaction->arena, value_from_buffer(&key));
    event->kind = EVENT_POSSIBLE_DUPLICATE;
    event->keys = kept;
    return true;
}

void deferrable_key_check(Session *session, Arena *scratch, const Constraint *constraint,
                          const Event *event) {
    const Table *table = (const Table *)catalog_find(session->catalog, event->table);
    const Index *index = index_of(session, constraint);
    Writer writer = {session->transaction, &table->store, .scratch = scratch};
    const Version *version = row_read_current(&writer, event->row);
    Key key = {event->keys->bytes, event->keys->length};
    if (!version || !heap_index_has_key(index->storage, version, key, &(Buffer){.arena = scratch}))
        return;
    Duplicate duplicate = unique_probe(&writer, index->storage, version, event->row);
    if (!duplicate.index)
        return;
    unique_report_duplicate(&writer, duplicate);
    error_raise(&(Error){
        .sqlstate = SQLSTATE_UNIQUE_VIOLATION,
        .message = arena_format(scratch, "duplicate key value violates unique constraint \"%s\"",
                                index->object.name),
        .detail = !session_may_read_all(session, &table->object)
                      ? NULL
                      : arena_format(scratch, "Key %s already exists.",
                                     index_describe_key(session, scratch, table, index, version)),
        .schema = names_schema_name(session, table->object.parent),
        .table = table->object.name,
        .constraint = index->object.name,
    });
}
