#include "executor/sequence_functions.h"

#include "base/hash_map.h"
#include "catalog/edit.h"
#include "catalog/sequence_counter.h"
#include "executor/access.h"
#include "executor/families.h"
#include "executor/names.h"
#include "executor/record/recorder.h"

/* What the session knows of one sequence. */
typedef struct SequenceUse {
    Oid sequence;
    bool has_current;
    int64_t current;
    /* Values that were taken from the counter ahead of need, and whose they are. */
    int64_t cached_count, last_cached;
    const SequenceCounter *counter;
    uint64_t writer;
} SequenceUse;

typedef struct SequenceMemory {
    Arena *arena;
    HashMap uses;
    const SequenceUse *last_advanced;
} SequenceMemory;

static SequenceMemory *memory_of(Session *session) {
    if (!session->sequences) {
        Arena *arena = arena_create_child(session->arena);
        session->sequences = ARENA_NEW(session->arena, SequenceMemory);
        *session->sequences = (SequenceMemory){arena, {arena}};
    }
    return session->sequences;
}

void sequences_forget(Session *session) {
    SequenceMemory *memory = session->sequences;
    if (!memory)
        return;
    arena_reset(memory->arena);
    *memory = (SequenceMemory){memory->arena, {memory->arena}};
}

static SequenceUse *use_of(Session *session, const Sequence *sequence) {
    SequenceMemory *memory = memory_of(session);
    HashEntry *entry = hash_map_insert(&memory->uses, &sequence->object.oid, sizeof(Oid));
    if (!entry->value)
        entry->value = ARENA_NEW(memory->arena, SequenceUse);
    SequenceUse *use = entry->value;
    if (use->counter != sequence->counter || use->writer != sequence->object.writer)
        use->cached_count = 0;
    use->sequence = sequence->object.oid;
    use->counter = sequence->counter;
    use->writer = sequence->object.writer;
    return use;
}

static const Sequence *open_sequence(Session *session, Oid oid) {
    catalog_refresh(session->catalog);
    const Object *object = catalog_find(session->catalog, oid);
    if (object && class_is_relation(object->class))
        object = catalog_lock(session->catalog, object, LOCK_ROW_EXCLUSIVE);
    if (object && object->class == CLASS_SEQUENCE)
        return (const Sequence *)object;
    const SystemRelation *system = system_relation_by_oid(oid);
    if (!system && (!object || !class_is_relation(object->class)))
        raise_error(SQLSTATE_UNDEFINED_TABLE, "could not open relation with OID %u", oid);
    raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is not a sequence",
                system ? system->name : object->name);
}

static const Sequence *open_with_any_of(Session *session, Oid oid, Privileges privileges) {
    const Sequence *sequence = open_sequence(session, oid);
    require_privilege(session, &sequence->object, privileges);
    return sequence;
}

static void require_writable(Session *session, const Sequence *sequence, const char *function) {
    if (session->transaction->modes.is_read_only &&
        sequence->object.parent != names_temporary_schema(session))
        raise_error(SQLSTATE_READ_ONLY_SQL_TRANSACTION,
                    "cannot execute %s() in a read-only transaction", function);
}

static int64_t advance(Session *session, const Sequence *sequence) {
    const SequenceRules *rules = &sequence->rules;
    require_writable(session, sequence, "nextval");
    SequenceUse *use = use_of(session, sequence);
    if (use->cached_count > 0)
        use->last_cached += rules->increment;
    else
        use->cached_count = sequence_advance(sequence, &use->last_cached);
    if (use->cached_count == 0)
        raise_error(SQLSTATE_SEQUENCE_GENERATOR_LIMIT_EXCEEDED,
                    "nextval: reached %s value of sequence \"%s\" (%" PRId64 ")",
                    rules->increment > 0 ? "maximum" : "minimum", sequence->object.name,
                    rules->increment > 0 ? rules->maximum : rules->minimum);
    if (session->recorder)
        record_sequence(session, sequence);
    use->cached_count--;
    use->has_current = true;
    use->current = use->last_cached;
    session->sequences->last_advanced = use;
    return use->current;
}

static Value next_identity(const Call *call) {
    Session *session = call->environment->session;
    return value_integer(advance(session, open_sequence(session, (Oid)call->arguments[0].integer)));
}

const Builtin identity_nextval = {0,        "nextval", {TYPE_REGCLASS}, TYPE_INT8,
                                  VOLATILE, STRICT,    next_identity};

static Value nextval(const Call *call) {
    Session *session = call->environment->session;
    return value_integer(advance(session, open_with_any_of(session, (Oid)call->arguments[0].integer,
                                                           PRIVILEGE_USAGE | PRIVILEGE_UPDATE)));
}

static Value currval(const Call *call) {
    Session *session = call->environment->session;
    const Sequence *sequence = open_with_any_of(session, (Oid)call->arguments[0].integer,
                                                PRIVILEGE_USAGE | PRIVILEGE_SELECT);
    const SequenceUse *use = use_of(session, sequence);
    if (!use->has_current)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "currval of sequence \"%s\" is not yet defined in this session",
                    sequence->object.name);
    return value_integer(use->current);
}

static Value lastval(const Call *call) {
    Session *session = call->environment->session;
    const SequenceUse *use = memory_of(session)->last_advanced;
    if (!use || !catalog_find(session->catalog, use->sequence))
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "lastval is not yet defined in this session");
    open_with_any_of(session, use->sequence, PRIVILEGE_USAGE | PRIVILEGE_SELECT);
    return value_integer(use->current);
}

static Value setval(const Call *call) {
    Session *session = call->environment->session;
    const Sequence *sequence =
        open_with_any_of(session, (Oid)call->arguments[0].integer, PRIVILEGE_UPDATE);
    const SequenceRules *rules = &sequence->rules;
    SequenceState state = {call->arguments[1].integer,
                           call->argument_count < 3 || call->arguments[2].integer};
    require_writable(session, sequence, "setval");
    if (state.last_value < rules->minimum || state.last_value > rules->maximum)
        raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE,
                    "setval: value %" PRId64 " is out of bounds for sequence \"%s\" (%" PRId64
                    "..%" PRId64 ")",
                    state.last_value, sequence->object.name, rules->minimum, rules->maximum);
    SequenceUse *use = use_of(session, sequence);
    sequence_write(sequence, state);
    if (session->recorder)
        record_sequence(session, sequence);
    use->cached_count = 0;
    if (state.is_called) {
        use->has_current = true;
        use->current = state.last_value;
    }
    return value_integer(state.last_value);
}

static Value last_value(const Call *call) {
    Session *session = call->environment->session;
    SequenceState state = sequence_read(open_with_any_of(session, (Oid)call->arguments[0].integer,
                                                         PRIVILEGE_USAGE | PRIVILEGE_SELECT));
    return state.is_called ? value_integer(state.last_value) : value_null();
}

/* clang-format off */
static const Builtin builtins[] = {
    {1574, "nextval", {TYPE_REGCLASS}, TYPE_INT8, VOLATILE, STRICT, nextval, "advances a sequence"},
    {1575, "currval", {TYPE_REGCLASS}, TYPE_INT8, VOLATILE, STRICT,
     currval, "what nextval last gave this session from a sequence"},
    {2559, "lastval", {0}, TYPE_INT8, VOLATILE, STRICT,
     lastval, "what nextval last gave this session"},
    {1576, "setval", {TYPE_REGCLASS, TYPE_INT8}, TYPE_INT8, VOLATILE, STRICT,
     setval, "moves a sequence"},
    {1765, "setval", {TYPE_REGCLASS, TYPE_INT8, TYPE_BOOL}, TYPE_INT8, VOLATILE, STRICT,
     setval, "moves a sequence, and says whether the value is used up"},
    {4032, "pg_sequence_last_value", {TYPE_REGCLASS}, TYPE_INT8, VOLATILE, STRICT,
     last_value, "the last value that any session took from a sequence"},
    {0},
};
/* clang-format on */

const Family sequence_family = {NULL, builtins};
