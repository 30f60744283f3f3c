/* executor/command/table/maintenance.c: VACUUM, ANALYZE and REINDEX.
 *
 * Each works on a list of oids, because it may commit between one table and the next. The planner
 * reads a heap's own row count, which is always current, so ANALYZE only drops samples. */
#include <stdlib.h>
#include <strings.h>

#include "catalog/edit.h"
#include "cc/lock.h"
#include "cc/reclaim.h"
#include "executor/access.h"
#include "executor/command/option.h"
#include "executor/command/table/commands.h"
#include "executor/command/table/index_build.h"
#include "executor/command/table/relation.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/program.h"
#include "storage/sample.h"

typedef enum MaintenanceFlags {
    VERBOSE = 1 << 0,
    FULL = 1 << 1,
    ANALYZES = 1 << 2,
    SKIPS_LOCKED = 1 << 3,
    CONCURRENTLY = 1 << 4,
} MaintenanceFlags;

typedef struct MaintenanceOption {
    const char *name;
    MaintenanceFlags flag;                    /* None for what concerns only PostgreSQL's pages. */
    bool (*read)(const OptionSyntax *option); /* Checks it, and says whether it is on. */
} MaintenanceOption;

static bool read_index_cleanup(const OptionSyntax *option) {
    return (option->value && strcasecmp(option->value, "auto") == 0) || option_boolean(option);
}

static bool read_worker_count(const OptionSyntax *option) {
    enum { MOST_WORKERS = 1024 };
    if (!option->value)
        raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR,
                       "parallel option requires a value between 0 and %d", MOST_WORKERS);
    char *end;
    long count = strtol(option->value, &end, 10);
    if (end == option->value || *end)
        raise_error(SQLSTATE_SYNTAX_ERROR, "parallel requires an integer value");
    if (count < 0 || count > MOST_WORKERS)
        raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR,
                       "parallel workers for vacuum must be between 0 and %d", MOST_WORKERS);
    return count > 0;
}

static const MaintenanceOption vacuum_options[] = {
    {"verbose", VERBOSE, option_boolean},
    {"skip_locked", SKIPS_LOCKED, option_boolean},
    {"full", FULL, option_boolean},
    {"analyze", ANALYZES, option_boolean},
    {"freeze", 0, option_boolean},
    {"disable_page_skipping", 0, option_boolean},
    {"process_toast", 0, option_boolean},
    {"truncate", 0, option_boolean},
    {"index_cleanup", 0, read_index_cleanup},
    {"parallel", 0, read_worker_count},
    {0},
};
static const MaintenanceOption analyze_options[] = {
    {"verbose", VERBOSE, option_boolean}, {"skip_locked", SKIPS_LOCKED, option_boolean}, {0}};
static const MaintenanceOption reindex_options[] = {
    {"verbose", VERBOSE, option_boolean}, {"concurrently", CONCURRENTLY, option_boolean}, {0}};

static unsigned read_options(const Command *command, const MaintenanceOption *known) {
    List options = command->statement->maintenance->options;
    unsigned flags = 0;
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        const MaintenanceOption *rule = known;
        while (rule->name && strcmp(rule->name, option->name) != 0)
            rule++;
        if (!rule->name)
            raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR, "unrecognized %s option \"%s\"",
                           command->tag, option->name);
        flags = rule->read(option) ? flags | rule->flag : flags & ~rule->flag;
    }
    return flags;
}

typedef struct Chore {
    Oid relation;
    List columns; /* Identifier. */
} Chore;

static void add_chore(Command *command, List *chores, Oid relation, List columns) {
    list_append(command->arena, chores,
                arena_copy(command->arena, &(Chore){relation, columns}, sizeof(Chore)));
}

/* The tables of the schema, or with zero of the database, but for other sessions' own. */
static List every_table(Command *command, Oid schema) {
    List chores = {0};
    List tables = catalog_list(command->session->catalog, command->arena, CLASS_TABLE);
    for (int i = 0; i < tables.count; i++) {
        const Table *table = tables.items[i];
        if ((!schema || table->object.parent == schema) &&
            (!table->is_temporary ||
             table->object.parent == names_temporary_schema(command->session)))
            add_chore(command, &chores, table->object.oid, (List){0});
    }
    return chores;
}

static bool may_maintain(Session *session, const Object *relation) {
    return session_owns(session, relation) ||
           session_owns(session, catalog_find(session->catalog, session->database));
}

static List named_tables(Command *command, unsigned flags) {
    List chores = {0}, targets = command->statement->maintenance->targets;
    for (int i = 0; i < targets.count; i++) {
        const MaintenanceTarget *target = targets.items[i];
        QualifiedName name = target->name;
        name.position = 0;
        if (target->columns.count && !(flags & ANALYZES))
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                        "ANALYZE option must be specified when a column list is provided");
        FoundRelation found = names_find_relation(command->session, name);
        if (found.object)
            add_chore(command, &chores, found.object->oid, target->columns);
        else if (!found.system)
            raise_undefined_relation(command->session, name);
    }
    return chores;
}

/* Gives NULL, with a warning, for a relation that is to be passed over. */
static const Table *lock_for_vacuum(Session *session, const Object *relation, const char *verb,
                                    unsigned flags) {
    const char *name = relation->name;
    LockRequest request = {{LOCK_ON_RELATION, session->database, relation->oid},
                           flags & FULL ? LOCK_ACCESS_EXCLUSIVE : LOCK_SHARE_UPDATE_EXCLUSIVE,
                           flags & SKIPS_LOCKED ? WAIT_NEVER : WAIT_BLOCK,
                           .name = name};
    if (!may_maintain(session, relation))
        send_notice(SEVERITY_WARNING, SQLSTATE_WARNING,
                    "skipping \"%s\" --- only table or database owner can %s it", name, verb);
    else if (relation->class != CLASS_TABLE)
        send_notice(SEVERITY_WARNING, SQLSTATE_WARNING,
                    "skipping \"%s\" --- cannot %s non-tables or special system tables", name,
                    verb);
    else if (!lock_acquire(session->transaction, &request))
        send_notice(SEVERITY_WARNING, SQLSTATE_LOCK_NOT_AVAILABLE,
                    "skipping %s of \"%s\" --- lock not available", verb, name);
    else if (!(relation = catalog_lock(session->catalog, relation, request.mode)))
        send_notice(SEVERITY_WARNING, SQLSTATE_UNDEFINED_TABLE,
                    "skipping %s of \"%s\" --- relation no longer exists", verb, name);
    else
        return (const Table *)relation;
    return NULL;
}

static void check_columns(const Table *table, List columns) {
    for (int i = 0; i < columns.count; i++) {
        const char *name = ((const Identifier *)columns.items[i])->name;
        require_column(&table->object, name);
        for (int j = 0; j < i; j++)
            if (strcmp(((const Identifier *)columns.items[j])->name, name) == 0)
                raise_error(SQLSTATE_DUPLICATE_COLUMN,
                            "column \"%s\" of relation \"%s\" appears more than once", name,
                            table->object.name);
    }
}

static void report_census(Session *session, const Table *table) {
    HeapCensus census = heap_take_census(table->store.heap);
    send_notice(SEVERITY_INFO, SQLSTATE_SUCCESSFUL_COMPLETION,
                "\"%s.%s\": %" PRIu64 " live rows and %" PRIu64 " dead row versions in %" PRIu64
                " bytes",
                names_schema_name(session, table->object.parent), table->object.name,
                census.live_rows, census.dead_versions, census.bytes);
}

void command_vacuum(Command *command) {
    Session *session = command->session;
    bool reclaims = command->statement->kind == STATEMENT_VACUUM;
    unsigned flags = reclaims ? read_options(command, vacuum_options)
                              : read_options(command, analyze_options) | ANALYZES;
    if (reclaims)
        command_require_own_transaction(command, "VACUUM");
    List chores = command->statement->maintenance->targets.count ? named_tables(command, flags)
                                                                 : every_table(command, 0);
    for (int i = 0; i < chores.count; i++) {
        const Chore *chore = chores.items[i];
        if (reclaims && i > 0)
            command_commit_and_continue(command);
        catalog_refresh(session->catalog);
        const Object *relation = catalog_find(session->catalog, chore->relation);
        const Table *table =
            relation ? lock_for_vacuum(session, relation, reclaims ? "vacuum" : "analyze", flags)
                     : NULL;
        if (!table)
            continue;
        check_columns(table, chore->columns);
        if (reclaims)
            reclaim_heap(session->transaction, table->store.heap);
        heap_forget_samples(table->store.heap);
        programs_note_new_samples();
        if (flags & VERBOSE)
            report_census(session, table);
    }
}

/* PostgreSQL's readers lock every index of a table, so its REINDEX keeps them out too. */
static void reindex(Command *command, Oid oid, unsigned flags) {
    Session *session = command->session;
    const Index *index = (const Index *)catalog_find(session->catalog, oid);
    if (!index)
        return;
    const Table *table = current_table(session, index->table);
    bool is_concurrent = (flags & CONCURRENTLY) && !table->is_temporary;
    table = catalog_lock(session->catalog, &table->object,
                         is_concurrent ? LOCK_SHARE_UPDATE_EXCLUSIVE : LOCK_ACCESS_EXCLUSIVE);
    index = catalog_lock(session->catalog, &index->object, LOCK_SHARE_UPDATE_EXCLUSIVE);
    if (!index)
        return;
    require_table_at_rest(session, table, "REINDEX INDEX");
    if (is_concurrent)
        index_rebuild_concurrently(command, table, index);
    else
        index_build(session, command->arena, table, object_edit(command->arena, &index->object));
    if (flags & VERBOSE)
        send_notice(SEVERITY_INFO, SQLSTATE_SUCCESSFUL_COMPLETION, "index \"%s\" was reindexed",
                    index->object.name);
}

static List tables_of_reindexed_whole(Command *command, ObjectKind kind, const char *name) {
    Session *session = command->session;
    command_require_own_transaction(command,
                                    kind == OBJECT_SCHEMA ? "REINDEX SCHEMA" : "REINDEX DATABASE");
    const Object *whole = kind == OBJECT_SCHEMA ? &names_find_schema(session, name, false)->object
                                                : catalog_find(session->catalog, session->database);
    if (kind == OBJECT_DATABASE && strcmp(whole->name, name) != 0)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "can only reindex the currently open database");
    require_owner(session, whole);
    return every_table(command, kind == OBJECT_SCHEMA ? whole->oid : 0);
}

static List indexes_to_rebuild(Command *command) {
    const MaintenanceSyntax *syntax = command->statement->maintenance;
    QualifiedName name = ((const MaintenanceTarget *)syntax->targets.items[0])->name;
    name.position = 0;
    List tables = {0}, chores = {0};
    if (syntax->kind == OBJECT_INDEX || syntax->kind == OBJECT_TABLE) {
        FoundRelation found = names_find_relation(command->session, name);
        if (found.system)
            return chores;
        if (!found.object)
            raise_undefined_relation(command->session, name);
        if (syntax->kind == OBJECT_INDEX || !is_materialized_view(found.object))
            require_class(found.object, syntax->kind == OBJECT_INDEX ? CLASS_INDEX : CLASS_TABLE);
        require_owner(command->session, found.object);
        add_chore(command, syntax->kind == OBJECT_INDEX ? &chores : &tables, found.object->oid,
                  (List){0});
    } else {
        tables = tables_of_reindexed_whole(command, syntax->kind, name.name);
    }
    for (int i = 0; i < tables.count; i++) {
        List indexes =
            table_indexes(command->session, command->arena, ((Chore *)tables.items[i])->relation);
        if (!indexes.count && syntax->kind == OBJECT_TABLE)
            send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                        "table \"%s\" has no indexes to reindex", name.name);
        for (int j = 0; j < indexes.count; j++)
            add_chore(command, &chores, ((Object *)indexes.items[j])->oid, (List){0});
    }
    return chores;
}

void command_reindex(Command *command) {
    unsigned flags = read_options(command, reindex_options);
    if (flags & CONCURRENTLY)
        command_require_own_transaction(command, "REINDEX CONCURRENTLY");
    bool commits_each =
        (flags & CONCURRENTLY) || command->statement->maintenance->kind >= OBJECT_SCHEMA;
    List chores = indexes_to_rebuild(command);
    for (int i = 0; i < chores.count; i++) {
        if (commits_each && i > 0)
            command_commit_and_continue(command);
        reindex(command, ((const Chore *)chores.items[i])->relation, flags);
    }
}
