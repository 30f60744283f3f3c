/* executor/system/key_locks.c: weft.lock and its kin, by which a client locks rows itself. */
#include <strings.h>

#include "cc/key_lock.h"
#include "executor/families.h"
#include "executor/parts.h"
#include "executor/system/monitoring.h"
#include "types/array.h"

static const Table *lock_table(Session *session, Oid oid, bool is_exclusive) {
    Privileges writes = PRIVILEGE_INSERT | PRIVILEGE_UPDATE | PRIVILEGE_DELETE;
    const Table *table = monitor_lock_table(session, oid, is_exclusive ? writes : PRIVILEGE_SELECT);
    if (is_exclusive && session->transaction->modes.is_read_only)
        raise_error(SQLSTATE_READ_ONLY_SQL_TRANSACTION,
                    "cannot take an exclusive lock in a read-only transaction");
    return table;
}

static const Index *primary_key_of(const Call *call, const Table *table) {
    const Index *index =
        table_primary_key(call->environment->session, call->arena, table->object.oid);
    if (!index)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "table \"%s\" has no primary key to lock by", table->object.name);
    return index;
}

/* Columns are separated by commas, with or without parentheses, and quoted as in an array. */
static const Value *split_key(const Call *call, const Index *index, Value text) {
    if (index->key_count == 1)
        return arena_copy(call->arena, &text, sizeof text);
    int trim = text.length >= 2 && text.bytes[0] == '(' && text.bytes[text.length - 1] == ')';
    const char *list =
        arena_format(call->arena, "{%.*s}", (int)text.length - 2 * trim, text.bytes + trim);
    int count;
    const Value *parts = array_unpack(
        call->arena,
        value_from_text(call->arena, call->environment, &type_text_array, list, strlen(list)),
        &count);
    if (count != index->key_count)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "key \"%.*s\" must have %d columns",
                    (int)text.length, text.bytes, index->key_count);
    return parts;
}

/* A null key stands for the whole table. */
static KeyLock describe_lock(const Call *call, Oid oid, Value key_text, bool is_exclusive) {
    const Table *table = lock_table(call->environment->session, oid, is_exclusive);
    if (key_text.is_null)
        return (KeyLock){&table->store, .is_exclusive = is_exclusive};
    const Index *index = primary_key_of(call, table);
    const Value *parts = split_key(call, index, key_text);
    Buffer key = {.arena = call->arena};
    for (int i = 0; i < index->key_count; i++) {
        const Type *type = index->columns[i].type;
        if (parts[i].is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "a key cannot contain nulls");
        key_append_column(&key, type,
                          value_from_text(call->arena, call->environment, type_base(type),
                                          parts[i].bytes, parts[i].length),
                          index->columns[i].order);
    }
    return (KeyLock){&table->store, index->storage, key_from_buffer(&key), is_exclusive,
                     arena_copy_text(call->arena, key_text.bytes, key_text.length)};
}

static Value act(const Call *call, bool is_exclusive,
                 void (*action)(Transaction *, const KeyLock *, Arena *)) {
    for (int i = 0; i < call->argument_count; i++)
        if (call->arguments[i].is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "no argument of weft.%s may be null",
                        call->builtin->name);
    KeyLock lock =
        describe_lock(call, (Oid)call->arguments[0].integer, call->arguments[1], is_exclusive);
    action(call->environment->session->transaction, &lock, call->arena);
    return value_string("");
}

static Value lock_key(const Call *call) {
    Value text = call->arguments[2];
    const char *mode =
        text.is_null ? "share" : arena_copy_text(call->arena, text.bytes, text.length);
    bool is_exclusive = strcasecmp(mode, "exclusive") == 0;
    if (!is_exclusive && strcasecmp(mode, "share") != 0)
        error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_PARAMETER_VALUE,
                             .message = error_format("unrecognized lock mode \"%s\"", mode),
                             .hint = "The modes are \"share\" and \"exclusive\"."});
    return act(call, is_exclusive, key_lock_acquire);
}

static Value unlock_key(const Call *call) {
    return act(call, false, key_lock_release);
}

static Value downgrade_key(const Call *call) {
    return act(call, false, key_lock_downgrade);
}

/* `table` or `table:key`. A quoted name may hold a colon. */
static KeyLock read_declared(const Call *call, Value item, bool is_exclusive) {
    if (item.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "a declared lock cannot be null");
    uint32_t length = 0;
    for (bool is_quoted = false; length < item.length && (is_quoted || item.bytes[length] != ':');)
        is_quoted ^= item.bytes[length++] == '"';
    Value table =
        value_from_text(call->arena, call->environment, &type_regclass, item.bytes, length);
    Value key = length == item.length
                    ? value_null()
                    : value_bytes(item.bytes + length + 1, item.length - length - 1);
    return describe_lock(call, (Oid)table.integer, key, is_exclusive);
}

/* The writes come first, so that no lock has to be made stronger. */
static Value declare_locks(const Call *call) {
    Array reads = array_open_or_empty(call->arguments[0]);
    Array writes = array_open_or_empty(call->arguments[1]);
    KeyLock *locks = ARENA_ARRAY(call->arena, KeyLock, reads.count + writes.count);
    for (int i = 0; i < writes.count; i++)
        locks[i] = read_declared(call, array_element(&writes, i), true);
    for (int i = 0; i < reads.count; i++)
        locks[writes.count + i] = read_declared(call, array_element(&reads, i), false);
    key_lock_declare(call->environment->session->transaction, locks, reads.count + writes.count,
                     call->arena);
    return value_string("");
}

/* clang-format off */
static const Builtin builtins[] = {
    {13967, "lock", {TYPE_REGCLASS, TYPE_TEXT, TYPE_TEXT}, TYPE_VOID, VOLATILE, SEES_NULLS,
     lock_key, "lock a row by its primary key", .schema = "weft"},
    {13968, "unlock", {TYPE_REGCLASS, TYPE_TEXT}, TYPE_VOID, VOLATILE, SEES_NULLS,
     unlock_key, "release a row's lock before the transaction ends", .schema = "weft"},
    {13969, "downgrade", {TYPE_REGCLASS, TYPE_TEXT}, TYPE_VOID, VOLATILE, SEES_NULLS,
     downgrade_key, "make a row's exclusive lock a share lock", .schema = "weft"},
    {13970, "declare_locks", {TYPE_TEXT_ARRAY, TYPE_TEXT_ARRAY}, TYPE_VOID, VOLATILE, SEES_NULLS,
     declare_locks, "take all of a transaction's locks together", .schema = "weft",
     .argument_names = "reads,writes"},
    {0},
};
/* clang-format on */

const Family key_lock_family = {.builtins = builtins};
