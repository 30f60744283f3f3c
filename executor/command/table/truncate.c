/* executor/command/table/truncate.c: TRUNCATE. */
#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/access.h"
#include "executor/command/sequence.h"
#include "executor/command/table/commands.h"
#include "executor/command/table/relation.h"
#include "executor/command/table/rows.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/trigger/fire.h"

static void lock_for_truncation(Session *session, const Object *relation, void *argument UNUSED) {
    require_class(relation, CLASS_TABLE);
    require_privilege(session, relation, PRIVILEGE_TRUNCATE);
    lock_relation(session->transaction, relation->oid, relation->name, LOCK_ACCESS_EXCLUSIVE);
}

static bool has_table(List tables, Oid oid) {
    for (int i = 0; i < tables.count; i++)
        if (((const Object *)tables.items[i])->oid == oid)
            return true;
    return false;
}

static List lock_named_tables(Command *command, List names) {
    List tables = {0};
    for (int i = 0; i < names.count; i++) {
        const Object *table = lock_user_relation(command->session, *(QualifiedName *)names.items[i],
                                                 lock_for_truncation, NULL, false);
        if (!has_table(tables, table->oid))
            list_append(command->arena, &tables, table);
    }
    return tables;
}

static _Noreturn void raise_referenced(const Object *table, const Object *referencing) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
        .message = "cannot truncate a table referenced in a foreign key constraint",
        .detail = error_format("Table \"%s\" references \"%s\".", referencing->name, table->name),
        .hint = error_format("Truncate table \"%s\" at the same time, or use TRUNCATE ... CASCADE.",
                             referencing->name),
    });
}

static void add_referencing_tables(Command *command, List *tables, const Object *table) {
    Session *session = command->session;
    List keys = catalog_dependents(session->catalog, command->arena, table->oid, CLASS_CONSTRAINT);
    for (int i = 0; i < keys.count; i++) {
        const Constraint *key = keys.items[i];
        const Object *referencing = catalog_find(session->catalog, key->object.parent);
        if (key->referenced_table != table->oid || has_table(*tables, key->object.parent))
            continue;
        if (!command->statement->truncate->cascade)
            raise_referenced(table, referencing);
        require_privilege(session, referencing, PRIVILEGE_TRUNCATE);
        referencing = catalog_lock(session->catalog, referencing, LOCK_ACCESS_EXCLUSIVE);
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "truncate cascades to table \"%s\"", referencing->name);
        list_append(command->arena, tables, referencing);
    }
}

static void restart_sequences(Command *command, Oid table) {
    List sequences = owned_sequences(command->session, command->arena, table);
    for (int i = 0; i < sequences.count; i++) {
        const Object *sequence = sequences.items[i];
        require_owner(command->session, sequence);
        sequence_restart(command->session, command->arena, sequence->oid);
    }
}

/* Gives the TriggerRuns of the tables that have any. */
static List start_triggers(Command *command, List tables, EventLevel *level) {
    List runs = {0};
    for (int i = 0; i < tables.count; i++) {
        const TriggerSet *set =
            trigger_set_for_truncation(command->session, command->arena, tables.items[i]);
        if (set)
            list_append(command->arena, &runs,
                        triggers_start(command->session, command->arena, set, level));
    }
    return runs;
}

/* The checks were made before the BEFORE triggers ran, so they must not have changed the table. */
static void require_unchanged(Session *session, const Table *table) {
    if (catalog_find(session->catalog, table->object.oid) != &table->object)
        raise_error(SQLSTATE_OBJECT_IN_USE,
                    "cannot TRUNCATE \"%s\" because a trigger has altered or dropped it",
                    table->object.name);
    require_table_at_rest(session, table, "TRUNCATE");
}

static void empty_table(Command *command, Oid oid) {
    if (command->statement->truncate->restart_identity)
        restart_sequences(command, oid);
    table_empty(command->session, command->arena,
                (const Table *)catalog_find(command->session->catalog, oid));
}

void command_truncate(Command *command) {
    const TruncateSyntax *truncation = command->statement->truncate;
    List tables = lock_named_tables(command, truncation->tables);
    for (int i = 0; i < tables.count; i++) {
        require_table_at_rest(command->session, tables.items[i], "TRUNCATE");
        add_referencing_tables(command, &tables, tables.items[i]);
    }
    EventLevel level = events_open_level(command->session, command->arena, NULL);
    List runs = start_triggers(command, tables, &level);
    for (int i = 0; runs.count && i < tables.count; i++)
        require_unchanged(command->session, tables.items[i]);
    for (int i = 0; i < tables.count; i++)
        empty_table(command, ((const Object *)tables.items[i])->oid);
    for (int i = 0; i < runs.count; i++)
        triggers_end(runs.items[i]);
    events_fire(command->session, &level);
}
