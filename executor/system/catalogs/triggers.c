/* executor/system/catalogs/triggers.c: pg_trigger, and information_schema's view of it. */
#include "executor/access.h"
#include "executor/print/definition.h"
#include "executor/system/catalogs/standard.h"
#include "executor/trigger/catalog.h"

static const SystemColumn trigger_columns[] = {{"oid", TYPE_OID},
                                               {"tgrelid", TYPE_OID},
                                               {"tgparentid", TYPE_OID},
                                               {"tgname", TYPE_NAME},
                                               {"tgfoid", TYPE_OID},
                                               {"tgtype", TYPE_INT2},
                                               {"tgenabled", TYPE_CHAR},
                                               {"tgisinternal", TYPE_BOOL},
                                               {"tgconstrrelid", TYPE_OID},
                                               {"tgconstrindid", TYPE_OID},
                                               {"tgconstraint", TYPE_OID},
                                               {"tgdeferrable", TYPE_BOOL},
                                               {"tginitdeferred", TYPE_BOOL},
                                               {"tgnargs", TYPE_INT2},
                                               {"tgattr", TYPE_INT2VECTOR},
                                               {"tgargs", TYPE_BYTEA},
                                               {"tgqual", TYPE_PG_NODE_TREE},
                                               {"tgoldtable", TYPE_NAME},
                                               {"tgnewtable", TYPE_NAME},
                                               {0}};

static int type_bits(const Trigger *trigger) {
    static const int timings[] = {[TRIGGER_BEFORE] = 2, [TRIGGER_INSTEAD] = 64};
    static const int operations[] = {
        [TRIGGER_INSERT] = 4, [TRIGGER_DELETE] = 8, [TRIGGER_UPDATE] = 16, [TRIGGER_TRUNCATE] = 32};
    int bits = trigger->is_for_row | timings[trigger->timing];
    for (TriggerOperation operation = 0; operation <= TRIGGER_TRUNCATE; operation++)
        bits |= trigger_is_on(trigger, operation) ? operations[operation] : 0;
    return bits;
}

static Value column_vector(Arena *arena, const Trigger *trigger) {
    Value *numbers = ARENA_ARRAY(arena, Value, trigger->column_count);
    for (int i = 0; i < trigger->column_count; i++)
        numbers[i].integer = trigger->columns[i] + 1;
    return vector_build(arena, numbers, trigger->column_count);
}

static Value argument_bytes(Arena *arena, const Trigger *trigger) {
    Buffer bytes = {arena};
    for (int i = 0; i < trigger->argument_count; i++)
        buffer_append(&bytes, trigger->arguments[i], strlen(trigger->arguments[i]) + 1);
    return value_from_buffer(&bytes);
}

static void add_trigger(Session *session, RowStore *rows, const Trigger *trigger) {
    const Constraint *constraint = find_object(session, trigger->constraint, CLASS_CONSTRAINT);
    add_row(rows, trigger_columns,
            (Field[]){
                {"oid", value_integer(trigger->object.oid)},
                {"tgrelid", value_integer(trigger->object.parent)},
                {"tgname", value_string(trigger->object.name)},
                {"tgfoid", value_integer(trigger->function)},
                {"tgtype", value_integer(type_bits(trigger))},
                {"tgenabled", value_integer(trigger->firing)},
                {"tgconstrrelid", value_integer(trigger->from_table)},
                {"tgconstraint", value_integer(trigger->constraint)},
                {"tgdeferrable", value_bool(constraint && constraint->is_deferrable)},
                {"tginitdeferred", value_bool(constraint && constraint->is_initially_deferred)},
                {"tgnargs", value_integer(trigger->argument_count)},
                {"tgattr", column_vector(rows->arena, trigger)},
                {"tgargs", argument_bytes(rows->arena, trigger)},
                {"tgqual", value_string(trigger->when_text)},
                {"tgoldtable", value_string(trigger->old_table)},
                {"tgnewtable", value_string(trigger->new_table)},
                {0},
            });
}

static void read_trigger(Session *session, RowStore *rows) {
    List triggers = objects_to_read(session, rows, CLASS_TRIGGER);
    for (int i = 0; i < triggers.count; i++)
        add_trigger(session, rows, triggers.items[i]);
}

static const SystemColumn triggers_columns[] = {{"trigger_catalog", TYPE_NAME},
                                                {"trigger_schema", TYPE_NAME},
                                                {"trigger_name", TYPE_NAME},
                                                {"event_manipulation", TYPE_VARCHAR},
                                                {"event_object_catalog", TYPE_NAME},
                                                {"event_object_schema", TYPE_NAME},
                                                {"event_object_table", TYPE_NAME},
                                                {"action_order", TYPE_INT4},
                                                {"action_condition", TYPE_VARCHAR},
                                                {"action_statement", TYPE_VARCHAR},
                                                {"action_orientation", TYPE_VARCHAR},
                                                {"action_timing", TYPE_VARCHAR},
                                                {"action_reference_old_table", TYPE_NAME},
                                                {"action_reference_new_table", TYPE_NAME},
                                                {"action_reference_old_row", TYPE_NAME},
                                                {"action_reference_new_row", TYPE_NAME},
                                                {"created", TYPE_TIMESTAMPTZ},
                                                {0}};

/* From one, among the triggers that fire at the same moment. */
static int firing_place(Session *session, Arena *arena, const Trigger *trigger,
                        TriggerOperation operation) {
    List all = triggers_of(session, arena, trigger->object.parent);
    int place = 1;
    for (int i = 0; all.items[i] != trigger; i++) {
        const Trigger *other = all.items[i];
        place += trigger_is_on(other, operation) && other->timing == trigger->timing &&
                 other->is_for_row == trigger->is_for_row;
    }
    return place;
}

static void add_standard_trigger(Session *session, RowStore *rows, const Trigger *trigger,
                                 const Object *relation) {
    Arena *arena = rows->arena;
    const char *condition =
        session_owns(session, relation)
            ? print_trigger_condition(session, arena, trigger, (PrintOptions){0})
            : NULL;
    for (TriggerOperation operation = 0; operation < TRIGGER_TRUNCATE; operation++) {
        if (!trigger_is_on(trigger, operation))
            continue;
        add_sparse_row(
            rows, triggers_columns,
            (Field[]){
                {"trigger_catalog", standard_catalog(session)},
                {"trigger_schema", standard_schema(session, relation->parent)},
                {"trigger_name", value_string(trigger->object.name)},
                {"event_manipulation", value_string(trigger_operation_names[operation])},
                {"event_object_catalog", standard_catalog(session)},
                {"event_object_schema", standard_schema(session, relation->parent)},
                {"event_object_table", value_string(relation->name)},
                {"action_order", value_integer(firing_place(session, arena, trigger, operation))},
                {"action_condition", value_string(condition)},
                {"action_statement", value_string(print_trigger_action(session, arena, trigger))},
                {"action_orientation", value_string(trigger->is_for_row ? "ROW" : "STATEMENT")},
                {"action_timing", value_string(trigger_timing_names[trigger->timing])},
                {"action_reference_old_table", value_string(trigger->old_table)},
                {"action_reference_new_table", value_string(trigger->new_table)},
                {0},
            });
    }
}

typedef void (*TriggerReader)(Session *, RowStore *, const Trigger *, const Object *relation);

/* Those of the relations that the current role may do more with than read. */
static void read_shown(Session *session, RowStore *rows, TriggerReader add) {
    List triggers = catalog_list(session->catalog, rows->arena, CLASS_TRIGGER);
    for (int i = 0; i < triggers.count; i++) {
        const Trigger *trigger = triggers.items[i];
        const Object *relation = catalog_find(session->catalog, trigger->object.parent);
        if (!schema_is_another_sessions(session, relation->parent) &&
            session_may_change(session, relation))
            add(session, rows, trigger, relation);
    }
}

static void read_triggers(Session *session, RowStore *rows) {
    read_shown(session, rows, add_standard_trigger);
}

static const SystemColumn update_columns[] = {
    {"trigger_catalog", TYPE_NAME},     {"trigger_schema", TYPE_NAME},
    {"trigger_name", TYPE_NAME},        {"event_object_catalog", TYPE_NAME},
    {"event_object_schema", TYPE_NAME}, {"event_object_table", TYPE_NAME},
    {"event_object_column", TYPE_NAME}, {0}};

static void add_update_columns(Session *session, RowStore *rows, const Trigger *trigger,
                               const Object *relation) {
    Value catalog = standard_catalog(session), schema = standard_schema(session, relation->parent);
    int count;
    const Column *columns = object_columns(relation, &count);
    for (int i = 0; i < trigger->column_count; i++)
        row_store_append(rows, (Value[]){catalog, schema, value_string(trigger->object.name),
                                         catalog, schema, value_string(relation->name),
                                         value_string(columns[trigger->columns[i]].name)});
}

static void read_update_columns(Session *session, RowStore *rows) {
    read_shown(session, rows, add_update_columns);
}

const SystemRelation trigger_relations[] = {
    {CATALOG_PG_TRIGGER, SCHEMA_PG_CATALOG, "pg_trigger", trigger_columns, read_trigger,
     .keys = {{"oid", SEARCH_BY_OID}, {"tgrelid", SEARCH_BY_RELATION_OID}}},
    {13440, SCHEMA_INFORMATION, "triggers", triggers_columns, read_triggers},
    {13439, SCHEMA_INFORMATION, "triggered_update_columns", update_columns, read_update_columns},
    {0},
};
