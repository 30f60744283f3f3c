#include "executor/constraint/foreign_key.h"

#include "cc/write.h"
#include "executor/access.h"
#include "executor/names.h"

typedef struct Enforcement {
    Session *session;
    Arena *arena;
    KeyQueryCache *cache;
    ForeignKey key;
} Enforcement;

static int count_nulls(const Value *row, const int *columns, int count) {
    int nulls = 0;
    for (int i = 0; i < count; i++)
        nulls += row[columns[i]].is_null;
    return nulls;
}

static bool is_exempt(const Constraint *constraint, int null_count) {
    return constraint->is_match_full ? null_count == constraint->column_count : null_count > 0;
}

/* The new key has no null. */
static bool keeps_reference(const Constraint *constraint, const RowChange *change) {
    for (int i = 0; i < constraint->column_count; i++) {
        int column = constraint->columns[i];
        const Type *type = type_base(change->table->columns[column].type);
        Value old = change->old_values[column];
        if (old.is_null || type->methods->compare(type, old, change->new_values[column]) != 0)
            return false;
    }
    return true;
}

/* Updating one's own version cancels that version's check, so the new one needs its own even if
 * the key is the same. */
bool foreign_key_plan_check(const Constraint *constraint, const RowChange *change, Event *event) {
    if (!change->new_values || constraint->is_check_disabled)
        return false;
    if (change->old_values) {
        int nulls = count_nulls(change->new_values, constraint->columns, constraint->column_count);
        if (is_exempt(constraint, nulls) ||
            (nulls == 0 && !change->cancels_checks && keeps_reference(constraint, change)))
            return false;
    }
    event->kind = EVENT_NEW_REFERENCE;
    event->ordinal = change->new_ordinal;
    return true;
}

bool foreign_key_plan_action(Arena *arena, const Constraint *constraint, const RowChange *change,
                             Event *event) {
    const int *columns = constraint->referenced_columns;
    int count = constraint->column_count;
    if (!change->old_values || constraint->is_action_disabled ||
        count_nulls(change->old_values, columns, count) > 0 ||
        change_keeps_columns(change, columns, count))
        return false;
    Value *keys = ARENA_ARRAY(arena, Value, change->new_values ? 2 * count : count);
    for (int i = 0; i < count; i++) {
        keys[i] = value_copy(arena, change->old_values[columns[i]]);
        if (change->new_values)
            keys[count + i] = value_copy(arena, change->new_values[columns[i]]);
    }
    event->kind = change->new_values ? EVENT_KEY_UPDATED : EVENT_KEY_DELETED;
    event->keys = keys;
    return true;
}

static ReferentialAction action_for(const Constraint *constraint, const Event *event) {
    return event->kind == EVENT_KEY_DELETED ? constraint->on_delete : constraint->on_update;
}

bool foreign_key_may_defer(const Constraint *constraint, const Event *event) {
    return event->kind == EVENT_NEW_REFERENCE ||
           action_for(constraint, event) == REFERENTIAL_NO_ACTION;
}

/* " (a, b)=(1, 2)", or nothing for a role that may not read the table. The key has no null. */
static const char *describe_key(const Enforcement *enforcement, const Table *table,
                                const int *columns, const Value *key) {
    if (!session_may_read_all(enforcement->session, &table->object))
        return "";
    Arena *arena = enforcement->arena;
    Buffer names = {.arena = arena}, values = {.arena = arena};
    for (int i = 0; i < enforcement->key.constraint->column_count; i++) {
        const Column *column = &table->columns[columns[i]];
        const char *separator = i > 0 ? ", " : "";
        buffer_format(&names, "%s%s", separator, column->name);
        buffer_append_string(&values, separator);
        buffer_append_string(&values, value_to_text(arena, &enforcement->session->environment,
                                                    column->type, key[i]));
    }
    return arena_format(arena, " (%s)=(%s)", buffer_string(&names), buffer_string(&values));
}

static _Noreturn void raise_violation(const Enforcement *enforcement, const char *message,
                                      const char *detail) {
    const Object *table = &enforcement->key.referencing->object;
    error_raise(&(Error){
        .sqlstate = SQLSTATE_FOREIGN_KEY_VIOLATION,
        .message = message,
        .detail = detail,
        .schema = names_schema_name(enforcement->session, table->parent),
        .table = table->name,
        .constraint = enforcement->key.constraint->object.name,
    });
}

static _Noreturn void raise_orphan(const Enforcement *enforcement, const Value *reference) {
    const Constraint *constraint = enforcement->key.constraint;
    ForeignKey key = foreign_key_of(enforcement->session, constraint);
    const char *message =
        error_format("insert or update on table \"%s\" violates foreign key constraint \"%s\"",
                     key.referencing->object.name, constraint->object.name);
    for (int i = 0; i < constraint->column_count; i++)
        if (reference[i].is_null)
            raise_violation(enforcement, message,
                            "MATCH FULL does not allow mixing of null and nonnull key values.");
    const char *text = describe_key(enforcement, key.referencing, constraint->columns, reference);
    raise_violation(enforcement, message,
                    arena_format(enforcement->arena, "Key%s is not present in table \"%s\".", text,
                                 key.referenced->object.name));
}

static _Noreturn void raise_still_referenced(const Enforcement *enforcement, const Value *old_key) {
    const Constraint *constraint = enforcement->key.constraint;
    ForeignKey key = foreign_key_of(enforcement->session, constraint);
    const char *text =
        describe_key(enforcement, key.referenced, constraint->referenced_columns, old_key);
    raise_violation(
        enforcement,
        error_format("update or delete on table \"%s\" violates foreign key constraint \"%s\" on "
                     "table \"%s\"",
                     key.referenced->object.name, constraint->object.name,
                     key.referencing->object.name),
        arena_format(enforcement->arena, "Key%s is still referenced from table \"%s\".", text,
                     key.referencing->object.name));
}

static bool run(const Enforcement *enforcement, KeyQuery query, const Value *parameters) {
    return key_query_run(enforcement->session, enforcement->arena, enforcement->cache,
                         &enforcement->key, query, parameters);
}

static void check_reference(const Enforcement *enforcement, const Event *event) {
    const Constraint *constraint = enforcement->key.constraint;
    const Table *table = enforcement->key.referencing;
    Arena *arena = enforcement->arena;
    Writer writer = {enforcement->session->transaction, &table->store, .scratch = arena};
    const Version *version = row_read_current(&writer, event->row);
    if (!version || version_ordinal(version) != event->ordinal)
        return;
    Value *row = arena_allocate(arena, (size_t)table->column_count * sizeof *row);
    version_read(version, &table->layout, table->column_count, row);
    int nulls = count_nulls(row, constraint->columns, constraint->column_count);
    if (is_exempt(constraint, nulls))
        return;
    Value *reference = ARENA_ARRAY(arena, Value, constraint->column_count);
    for (int i = 0; i < constraint->column_count; i++)
        reference[i] = row[constraint->columns[i]];
    if (nulls > 0 || !run(enforcement, KEY_QUERY_FIND_REFERENCED, reference))
        raise_orphan(enforcement, reference);
}

static void require_unreferenced(const Enforcement *enforcement, const Value *old_key) {
    if (run(enforcement, KEY_QUERY_FIND_REFERENCING, old_key))
        raise_still_referenced(enforcement, old_key);
}

static void require_replaced_or_unreferenced(const Enforcement *enforcement, const Value *old_key) {
    if (!run(enforcement, KEY_QUERY_FIND_REPLACEMENT, old_key))
        require_unreferenced(enforcement, old_key);
}

static void cascade_update(const Enforcement *enforcement, const Value *keys) {
    int count = enforcement->key.constraint->column_count;
    Value *parameters = ARENA_ARRAY(enforcement->arena, Value, 2 * count);
    for (int i = 0; i < count; i++) {
        parameters[i] = keys[count + i];
        parameters[count + i] = keys[i];
    }
    run(enforcement, KEY_QUERY_UPDATE, parameters);
}

static void take_action(const Enforcement *enforcement, const Event *event) {
    bool is_deletion = event->kind == EVENT_KEY_DELETED;
    switch (action_for(enforcement->key.constraint, event)) {
    case REFERENTIAL_NO_ACTION:
        require_replaced_or_unreferenced(enforcement, event->keys);
        break;
    case REFERENTIAL_RESTRICT:
        require_unreferenced(enforcement, event->keys);
        break;
    case REFERENTIAL_CASCADE:
        if (is_deletion)
            run(enforcement, KEY_QUERY_DELETE, event->keys);
        else
            cascade_update(enforcement, event->keys);
        break;
    case REFERENTIAL_SET_NULL:
        run(enforcement, is_deletion ? KEY_QUERY_SET_NULL_ON_DELETE : KEY_QUERY_SET_NULL_ON_UPDATE,
            event->keys);
        break;
    case REFERENTIAL_SET_DEFAULT:
        run(enforcement,
            is_deletion ? KEY_QUERY_SET_DEFAULT_ON_DELETE : KEY_QUERY_SET_DEFAULT_ON_UPDATE,
            event->keys);
        /* If the default is the key that just went, no key changed and no check was queued. */
        require_replaced_or_unreferenced(enforcement, event->keys);
        break;
    }
}

void foreign_key_fire(Session *session, Arena *arena, KeyQueryCache *cache,
                      const Constraint *constraint, const Event *event) {
    Enforcement enforcement = {session, arena, cache, foreign_key_of(session, constraint)};
    if (event->kind == EVENT_NEW_REFERENCE)
        check_reference(&enforcement, event);
    else
        take_action(&enforcement, event);
}

void foreign_key_validate(Session *session, Arena *arena, const Constraint *constraint) {
    Enforcement enforcement = {session, arena, NULL, foreign_key_of(session, constraint)};
    const Value *orphan = key_query_find_orphan(session, arena, &enforcement.key);
    if (orphan)
        raise_orphan(&enforcement, orphan);
}
