/* executor/system/catalogs/sequences.c: the catalogs of sequences. */
#include "catalog/edit.h"
#include "catalog/sequence_counter.h"
#include "executor/access.h"
#include "executor/names.h"
#include "executor/system/catalogs/rows.h"

static const SystemColumn sequence_columns[] = {
    {"seqrelid", TYPE_OID},      {"seqtypid", TYPE_OID},  {"seqstart", TYPE_INT8},
    {"seqincrement", TYPE_INT8}, {"seqmax", TYPE_INT8},   {"seqmin", TYPE_INT8},
    {"seqcache", TYPE_INT8},     {"seqcycle", TYPE_BOOL}, {0}};

static void read_sequence(Session *session, RowStore *rows) {
    List sequences = objects_to_read(session, rows, CLASS_SEQUENCE);
    for (int i = 0; i < sequences.count; i++) {
        const Sequence *sequence = sequences.items[i];
        add_row(rows, sequence_columns,
                (Field[]){
                    {"seqrelid", value_integer(sequence->object.oid)},
                    {"seqtypid", value_integer(sequence->type->oid)},
                    {"seqstart", value_integer(sequence->rules.start)},
                    {"seqincrement", value_integer(sequence->rules.increment)},
                    {"seqmax", value_integer(sequence->rules.maximum)},
                    {"seqmin", value_integer(sequence->rules.minimum)},
                    {"seqcache", value_integer(sequence->rules.cache)},
                    {"seqcycle", value_bool(sequence->rules.cycles)},
                    {0},
                });
    }
}

static const SystemColumn sequences_columns[] = {
    {"schemaname", TYPE_NAME},   {"sequencename", TYPE_NAME}, {"sequenceowner", TYPE_NAME},
    {"data_type", TYPE_REGTYPE}, {"start_value", TYPE_INT8},  {"min_value", TYPE_INT8},
    {"max_value", TYPE_INT8},    {"increment_by", TYPE_INT8}, {"cycle", TYPE_BOOL},
    {"cache_size", TYPE_INT8},   {"last_value", TYPE_INT8},   {0}};

static void read_sequences(Session *session, RowStore *rows) {
    List sequences = catalog_list(session->catalog, rows->arena, CLASS_SEQUENCE);
    for (int i = 0; i < sequences.count; i++) {
        const Sequence *sequence =
            catalog_lock(session->catalog, sequences.items[i], LOCK_ACCESS_SHARE);
        if (!sequence)
            continue;
        SequenceState state = sequence_read(sequence);
        bool shows_value = state.is_called && session_may(session, &sequence->object,
                                                          PRIVILEGE_SELECT | PRIVILEGE_USAGE);
        add_row(
            rows, sequences_columns,
            (Field[]){
                {"schemaname", value_string(names_schema_name(session, sequence->object.parent))},
                {"sequencename", value_string(sequence->object.name)},
                {"sequenceowner",
                 value_string(owner_name(session, rows->arena, sequence->object.owner))},
                {"data_type", value_integer(sequence->type->oid)},
                {"start_value", value_integer(sequence->rules.start)},
                {"min_value", value_integer(sequence->rules.minimum)},
                {"max_value", value_integer(sequence->rules.maximum)},
                {"increment_by", value_integer(sequence->rules.increment)},
                {"cycle", value_bool(sequence->rules.cycles)},
                {"cache_size", value_integer(sequence->rules.cache)},
                {"last_value", value_integer_or_null(state.last_value, shows_value)},
                {0},
            });
    }
}

const SystemRelation sequence_relations[] = {
    {2224, SCHEMA_PG_CATALOG, "pg_sequence", sequence_columns, read_sequence,
     .keys = {{"seqrelid", SEARCH_BY_OID}}},
    {12048, SCHEMA_PG_CATALOG, "pg_sequences", sequences_columns, read_sequences},
    {0},
};
