#include "executor/command/alter_table.h"

#include "catalog/edit.h"
#include "executor/command/table/alteration.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/index_method.h"
#include "executor/command/table/relation.h"
#include "executor/parts.h"
#include "executor/updatable.h"

/* Whatever order they are written in, the actions of one statement run in this one. */
typedef enum Pass {
    PASS_DROP,
    PASS_TYPE,
    PASS_ADD_COLUMN,
    PASS_COLUMN,
    PASS_ADD_CONSTRAINT,
    PASS_OTHER,
    PASS_COUNT,
} Pass;

static void note_type_change(Alteration *alteration, const AlterAction *action) {
    list_append(alteration->command->arena, &alteration->type_changes, action);
}

static void note_constraint(Alteration *alteration, const AlterAction *action) {
    list_append(alteration->command->arena, &alteration->constraints, action->constraint);
}

static void alter_options(Alteration *alteration, const AlterAction *action) {
    Arena *arena = alteration->command->arena;
    CatalogView *catalog = alteration->session->catalog;
    Object *draft = object_edit(arena, catalog_find(catalog, alteration->relation));
    const char **kept;
    OptionOwner owner;
    if (draft->class == CLASS_TABLE) {
        kept = &((Table *)draft)->options;
        owner = OPTIONS_OF_TABLE;
    } else if (draft->class == CLASS_VIEW) {
        kept = &((View *)draft)->options;
        owner = OPTIONS_OF_VIEW;
    } else {
        kept = &((Index *)draft)->options;
        owner = index_method_named(((Index *)draft)->method)->options;
    }
    *kept = action->kind == ALTER_SET_STORAGE_OPTIONS
                ? storage_options_set(arena, *kept, action->options, owner)
                : storage_options_reset(arena, *kept, action->options);
    if (draft->class == CLASS_VIEW)
        view_require_checkable(alteration->session, arena, (const View *)draft);
    catalog_put(catalog, draft);
}

/* No logged table may refer to an unlogged one. */
static void alter_persistence(Alteration *alteration, const AlterAction *action) {
    Session *session = alteration->session;
    Table *draft = edit_table(alteration->command, alteration->relation);
    if (draft->is_temporary)
        raise_error(SQLSTATE_INVALID_TABLE_DEFINITION,
                    "cannot change logged status of table \"%s\" because it is temporary",
                    draft->object.name);
    draft->is_unlogged = action->persistence == PERSIST_UNLOGGED;
    catalog_put(session->catalog, &draft->object);
    List keys = catalog_dependents(session->catalog, alteration->command->arena,
                                   alteration->relation, CLASS_CONSTRAINT);
    for (int i = 0; i < keys.count; i++) {
        const Constraint *key = keys.items[i];
        if (key->kind != CONSTRAINT_FOREIGN_KEY)
            continue;
        const Table *from = current_table(session, key->object.parent);
        const Table *to = current_table(session, key->referenced_table);
        if (!from->is_unlogged && to->is_unlogged)
            raise_error(SQLSTATE_INVALID_TABLE_DEFINITION,
                        "could not change table \"%s\" to %s because it references %s table \"%s\"",
                        draft->object.name, draft->is_unlogged ? "unlogged" : "logged",
                        draft->is_unlogged ? "logged" : "unlogged",
                        (draft->is_unlogged ? from : to)->object.name);
    }
}

static void alter_row_security(Alteration *alteration, const AlterAction *action) {
    Table *draft = edit_table(alteration->command, alteration->relation);
    if (action->kind >= ALTER_FORCE_ROW_SECURITY)
        draft->forces_row_security = action->kind == ALTER_FORCE_ROW_SECURITY;
    else
        draft->has_row_security = action->kind == ALTER_ENABLE_ROW_SECURITY;
    catalog_put(alteration->session->catalog, &draft->object);
}

static void require_clusterable(const Index *index) {
    const char *name = index->object.name;
    if (!index_method_named(index->method)->can_cluster)
        raise_error(
            SQLSTATE_FEATURE_NOT_SUPPORTED,
            "cannot cluster on index \"%s\" because access method does not support clustering",
            name);
    if (index->predicate_text || !index->is_valid)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot cluster on %s index \"%s\"",
                    index->predicate_text ? "partial" : "invalid", name);
}

static void alter_cluster_on(Alteration *alteration, const AlterAction *action) {
    Session *session = alteration->session;
    List indexes = table_indexes(session, alteration->command->arena, alteration->relation);
    bool is_found = !action->name;
    for (int i = 0; i < indexes.count; i++) {
        Index *draft = object_edit(alteration->command->arena, indexes.items[i]);
        bool is_named = action->name && strcmp(draft->object.name, action->name) == 0;
        is_found |= is_named;
        if (is_named)
            require_clusterable(draft);
        if (draft->is_clustered == is_named)
            continue;
        draft->is_clustered = is_named;
        catalog_put(session->catalog, &draft->object);
    }
    if (!is_found)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "index \"%s\" for table \"%s\" does not exist",
                    action->name, current_table(session, alteration->relation)->object.name);
}

enum {
    TABLES = 1 << CLASS_TABLE,
    VIEWS = 1 << CLASS_VIEW,
    INDEXES = 1 << CLASS_INDEX,
    MATERIALIZED = 1 << CLASS_COUNT, /* These are of CLASS_TABLE, but not among TABLES. */
    RELATIONS = TABLES | MATERIALIZED | VIEWS | INDEXES | 1 << CLASS_SEQUENCE,
};

typedef struct ActionRule {
    const char *name;
    AlterFunction *run;
    Pass pass;
    unsigned classes;
    unsigned unsupported_classes; /* Those that PostgreSQL takes too. */
} ActionRule;

static const ActionRule rules[ALTER_RENAME_ENUM_VALUE + 1] = {
    [ALTER_RENAME] = {"RENAME", alter_rename, PASS_OTHER, RELATIONS},
    [ALTER_SET_SCHEMA] = {"SET SCHEMA", alter_set_schema, PASS_OTHER, RELATIONS},
    [ALTER_OWNER] = {"OWNER TO", alter_owner, PASS_OTHER, RELATIONS},
    [ALTER_ADD_COLUMN] = {"ADD COLUMN", alter_add_column, PASS_ADD_COLUMN, TABLES},
    [ALTER_DROP_COLUMN] = {"DROP COLUMN", alter_drop_column, PASS_DROP, TABLES},
    [ALTER_RENAME_COLUMN] = {"RENAME COLUMN", alter_rename_column, PASS_OTHER,
                             TABLES | MATERIALIZED | VIEWS, INDEXES},
    [ALTER_COLUMN_TYPE] = {"ALTER COLUMN ... SET DATA TYPE", note_type_change, PASS_TYPE, TABLES},
    [ALTER_SET_DEFAULT] = {"ALTER COLUMN ... SET DEFAULT", alter_default, PASS_COLUMN,
                           TABLES | VIEWS},
    [ALTER_DROP_DEFAULT] = {"ALTER COLUMN ... SET DEFAULT", alter_default, PASS_DROP,
                            TABLES | VIEWS},
    [ALTER_SET_NOT_NULL] = {"ALTER COLUMN ... SET NOT NULL", alter_set_not_null, PASS_COLUMN,
                            TABLES},
    [ALTER_DROP_NOT_NULL] = {"ALTER COLUMN ... DROP NOT NULL", alter_drop_not_null, PASS_DROP,
                             TABLES},
    [ALTER_DROP_EXPRESSION] = {"ALTER COLUMN ... DROP EXPRESSION", alter_drop_expression, PASS_DROP,
                               TABLES},
    [ALTER_ADD_IDENTITY] = {"ALTER COLUMN ... ADD IDENTITY", alter_add_identity, PASS_OTHER, TABLES,
                            VIEWS},
    [ALTER_SET_IDENTITY] = {"ALTER COLUMN ... SET", alter_set_identity, PASS_OTHER, TABLES, VIEWS},
    [ALTER_DROP_IDENTITY] = {"ALTER COLUMN ... DROP IDENTITY", alter_drop_identity, PASS_DROP,
                             TABLES, VIEWS},
    [ALTER_COLUMN_TUNING] = {"ALTER COLUMN ... SET", alter_column_tuning, PASS_OTHER,
                             TABLES | MATERIALIZED, INDEXES},
    [ALTER_ADD_CONSTRAINT] = {"ADD CONSTRAINT", note_constraint, PASS_ADD_CONSTRAINT, TABLES},
    [ALTER_DROP_CONSTRAINT] = {"DROP CONSTRAINT", alter_drop_constraint, PASS_DROP, TABLES},
    [ALTER_RENAME_CONSTRAINT] = {"RENAME CONSTRAINT", alter_rename_constraint, PASS_OTHER, TABLES},
    [ALTER_VALIDATE_CONSTRAINT] = {"VALIDATE CONSTRAINT", alter_validate_constraint, PASS_OTHER,
                                   TABLES},
    [ALTER_CONSTRAINT_TIMING] = {"ALTER CONSTRAINT", alter_constraint_timing, PASS_OTHER, TABLES},
    [ALTER_TRIGGER_FIRING] = {"ENABLE or DISABLE TRIGGER", alter_trigger_firing, PASS_OTHER,
                              TABLES},
    [ALTER_SET_STORAGE_OPTIONS] = {"SET", alter_options, PASS_OTHER,
                                   TABLES | MATERIALIZED | VIEWS | INDEXES},
    [ALTER_RESET_STORAGE_OPTIONS] = {"RESET", alter_options, PASS_OTHER,
                                     TABLES | MATERIALIZED | VIEWS | INDEXES},
    [ALTER_SET_PERSISTENCE] = {"SET LOGGED or UNLOGGED", alter_persistence, PASS_OTHER, TABLES,
                               1 << CLASS_SEQUENCE},
    [ALTER_ENABLE_ROW_SECURITY] = {"ENABLE ROW SECURITY", alter_row_security, PASS_OTHER, TABLES},
    [ALTER_FORCE_ROW_SECURITY] = {"FORCE ROW SECURITY", alter_row_security, PASS_OTHER, TABLES},
    [ALTER_NO_FORCE_ROW_SECURITY] = {"NO FORCE ROW SECURITY", alter_row_security, PASS_OTHER,
                                     TABLES},
    [ALTER_DISABLE_ROW_SECURITY] = {"DISABLE ROW SECURITY", alter_row_security, PASS_OTHER, TABLES},
    [ALTER_CLUSTER_ON] = {"CLUSTER ON", alter_cluster_on, PASS_OTHER, TABLES | MATERIALIZED},
};

static LockMode lock_mode_for(const AlterSyntax *alter, const AlterAction *action) {
    switch (action->kind) {
    case ALTER_VALIDATE_CONSTRAINT:
    case ALTER_COLUMN_TUNING:
    case ALTER_CLUSTER_ON:
        return LOCK_SHARE_UPDATE_EXCLUSIVE;
    case ALTER_SET_STORAGE_OPTIONS:
    case ALTER_RESET_STORAGE_OPTIONS:
        return alter->kind == OBJECT_VIEW ? LOCK_ACCESS_EXCLUSIVE : LOCK_SHARE_UPDATE_EXCLUSIVE;
    case ALTER_RENAME:
        return alter->kind == OBJECT_INDEX ? LOCK_SHARE_UPDATE_EXCLUSIVE : LOCK_ACCESS_EXCLUSIVE;
    case ALTER_TRIGGER_FIRING:
        return LOCK_SHARE_ROW_EXCLUSIVE;
    case ALTER_ADD_CONSTRAINT:
        return action->constraint->kind == DECLARED_FOREIGN_KEY ? LOCK_SHARE_ROW_EXCLUSIVE
                                                                : LOCK_ACCESS_EXCLUSIVE;
    default:
        return LOCK_ACCESS_EXCLUSIVE;
    }
}

/* ALTER TABLE may name any relation, and so may ALTER INDEX ... RENAME. */
static const Object *lock_altered_relation(Session *session, const AlterSyntax *alter) {
    LockMode mode = LOCK_SHARE_UPDATE_EXCLUSIVE;
    for (int i = 0; i < alter->actions.count; i++)
        mode = MAXIMUM(mode, lock_mode_for(alter, alter->actions.items[i]));
    const Object *relation =
        lock_owned_relation(session, alter->object.name, mode, alter->if_exists);
    if (!relation)
        return NULL;
    if (alter->kind == OBJECT_MATERIALIZED_VIEW && !is_materialized_view(relation))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is not a materialized view",
                    relation->name);
    if (alter->kind == OBJECT_VIEW || alter->kind == OBJECT_SEQUENCE)
        require_class(relation, alter->kind == OBJECT_VIEW ? CLASS_VIEW : CLASS_SEQUENCE);
    if (alter->kind != OBJECT_INDEX || relation->class == CLASS_INDEX)
        return relation;
    if (!alter->actions.count || ((AlterAction *)alter->actions.items[0])->kind != ALTER_RENAME)
        require_class(relation, CLASS_INDEX);
    return catalog_lock(session->catalog, relation, LOCK_ACCESS_EXCLUSIVE);
}

static void check_action(Session *session, const Object *relation, const AlterAction *action) {
    const ActionRule *rule = &rules[action->kind];
    unsigned class = is_materialized_view(relation) ? MATERIALIZED : 1U << relation->class;
    if (rule->unsupported_classes & class)
        raise_unsupported(action->position, "%s on %s \"%s\"", rule->name,
                          object_class_name(relation), relation->name);
    if (!(rule->classes & class))
        raise_wrong_relation(relation,
                             error_format("ALTER action %s cannot be performed on relation \"%s\"",
                                          rule->name, relation->name));
    bool only_renames = action->new_name;
    if (relation->class == CLASS_TABLE && !only_renames)
        require_table_at_rest(session, (const Table *)relation, "ALTER TABLE");
}

void alter_relation(Command *command) {
    const AlterSyntax *alter = command->statement->alter;
    const Object *relation = lock_altered_relation(command->session, alter);
    if (!relation) {
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "relation \"%s\" does not exist, skipping", alter->object.name.name);
        return;
    }
    for (int i = 0; i < alter->actions.count; i++)
        check_action(command->session, relation, alter->actions.items[i]);
    Alteration alteration = {command, command->session, relation->oid};
    for (Pass pass = 0; pass < PASS_COUNT; pass++) {
        for (int i = 0; i < alter->actions.count; i++) {
            const AlterAction *action = alter->actions.items[i];
            interrupt_check();
            if (rules[action->kind].pass == pass)
                rules[action->kind].run(&alteration, action);
        }
        if (pass == PASS_TYPE && alteration.type_changes.count)
            alter_column_types(&alteration);
        if (pass == PASS_ADD_CONSTRAINT)
            constraints_add(command, alteration.relation, alteration.constraints);
    }
}
