/* executor/command/table/foreign_key.c: defining a foreign key, which constraint/ enforces. */
#include "catalog/edit.h"
#include "cc/lock.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/index.h"
#include "executor/command/table/relation.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "types/resolve.h"

static void lock_for_reference(Session *session, const Object *relation, void *argument UNUSED) {
    require_column_privilege(session, relation, ANY_COLUMN, PRIVILEGE_REFERENCES);
    lock_relation(session->transaction, relation->oid, relation->name, LOCK_SHARE_ROW_EXCLUSIVE);
}

/* A row must not outlive the one that it refers to. */
static void check_persistence(const Table *table, const Table *referenced) {
    const char *own = "permanent", *allowed = "permanent";
    bool is_allowed = !referenced->is_temporary && !referenced->is_unlogged;
    if (table->is_temporary) {
        own = allowed = "temporary";
        is_allowed = referenced->is_temporary;
    } else if (table->is_unlogged) {
        own = "unlogged";
        allowed = "permanent or unlogged";
        is_allowed = !referenced->is_temporary;
    }
    if (!is_allowed)
        raise_error(SQLSTATE_INVALID_TABLE_DEFINITION,
                    "constraints on %s tables may reference only %s tables", own, allowed);
}

static const Table *lock_referenced_table(Session *session, QualifiedName name) {
    const Object *relation = lock_user_relation(session, name, lock_for_reference, NULL, false);
    if (relation->class != CLASS_TABLE || is_materialized_view(relation))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "referenced relation \"%s\" is not a table",
                    relation->name);
    return (const Table *)relation;
}

static int *resolve_columns(Arena *arena, const Table *table, List names) {
    if (names.count > INDEX_COLUMN_LIMIT)
        raise_error(SQLSTATE_TOO_MANY_COLUMNS, "cannot have more than %d keys in a foreign key",
                    INDEX_COLUMN_LIMIT);
    int *columns = ARENA_ARRAY(arena, int, names.count);
    for (int i = 0; i < names.count; i++) {
        const char *name = ((const Identifier *)names.items[i])->name;
        if (is_system_column_name(name))
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                        "system columns cannot be used in foreign keys");
        columns[i] = table_find_column(table, name);
        if (columns[i] < 0)
            raise_error(SQLSTATE_UNDEFINED_COLUMN,
                        "column \"%s\" referenced in foreign key constraint does not exist", name);
    }
    return columns;
}

static bool has_column(const int *columns, int count, int column) {
    for (int i = 0; i < count; i++)
        if (columns[i] == column)
            return true;
    return false;
}

static const Index *find_primary_key(Command *command, const Table *referenced) {
    const Index *index =
        table_primary_key(command->session, command->arena, referenced->object.oid);
    if (!index)
        raise_error(SQLSTATE_UNDEFINED_OBJECT,
                    "there is no primary key for referenced table \"%s\"", referenced->object.name);
    if (index->is_deferrable)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "cannot use a deferrable primary key for referenced table \"%s\"",
                    referenced->object.name);
    return index;
}

static bool is_key_over(const Index *index, const int *columns, int count) {
    if (!index->is_unique || !index->is_valid || index->predicate_text || index->key_count != count)
        return false;
    int keys[INDEX_COLUMN_LIMIT];
    for (int i = 0; i < count; i++)
        keys[i] = index->columns[i].column;
    for (int i = 0; i < count; i++)
        if (!has_column(keys, count, columns[i]))
            return false;
    return true;
}

static const Index *find_unique_key(const Table *referenced, List indexes, const int *columns,
                                    int count) {
    for (int i = 0; i < count; i++)
        if (has_column(columns, i, columns[i]))
            raise_error(SQLSTATE_INVALID_FOREIGN_KEY,
                        "foreign key referenced-columns list must not contain duplicates");
    bool has_deferrable = false;
    for (int i = 0; i < indexes.count; i++) {
        const Index *index = indexes.items[i];
        if (!is_key_over(index, columns, count))
            continue;
        if (!index->is_deferrable)
            return index;
        has_deferrable = true;
    }
    if (has_deferrable)
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                    "cannot use a deferrable unique constraint for referenced table \"%s\"",
                    referenced->object.name);
    raise_error(SQLSTATE_INVALID_FOREIGN_KEY,
                "there is no unique constraint matching given keys for referenced table \"%s\"",
                referenced->object.name);
}

static void resolve_referenced_key(Command *command, Constraint *draft, const Table *referenced,
                                   List names) {
    const Index *index;
    if (names.count) {
        List indexes = table_indexes(command->session, command->arena, referenced->object.oid);
        draft->referenced_columns = resolve_columns(command->arena, referenced, names);
        index = find_unique_key(referenced, indexes, draft->referenced_columns, names.count);
    } else {
        index = find_primary_key(command, referenced);
        draft->referenced_columns = ARENA_ARRAY(command->arena, int, index->key_count);
        for (int i = 0; i < index->key_count; i++)
            draft->referenced_columns[i] = index->columns[i].column;
    }
    if (index->key_count != draft->column_count)
        raise_error(SQLSTATE_INVALID_FOREIGN_KEY,
                    "number of referencing and referenced columns for foreign key disagree");
    for (int i = 0; i < draft->column_count; i++)
        require_column_privilege(command->session, &referenced->object,
                                 draft->referenced_columns[i], PRIVILEGE_REFERENCES);
    draft->index = index->object.oid;
    draft->referenced_table = referenced->object.oid;
    for (int i = 0; i < draft->column_count; i++)
        object_depend(&draft->object,
                      (Dependency){referenced->object.oid, draft->referenced_columns[i] + 1,
                                   DEPENDS_NORMALLY});
    object_depend(&draft->object, (Dependency){draft->index, 0, DEPENDS_NORMALLY});
}

/* The widest of the types that this one can be compared with directly. */
static Oid type_family(const Type *type) {
    switch (type->oid) {
    case TYPE_INT2:
    case TYPE_INT4:
        return TYPE_INT8;
    case TYPE_FLOAT4:
        return TYPE_FLOAT8;
    case TYPE_DATE:
    case TYPE_TIMESTAMP:
        return TYPE_TIMESTAMPTZ;
    case TYPE_VARCHAR:
    case TYPE_NAME:
        return TYPE_TEXT;
    case TYPE_CIDR:
        return TYPE_INET;
    default:
        return type->oid;
    }
}

static bool can_refer(const Type *own, const Type *referenced) {
    own = type_base(own);
    referenced = type_base(referenced);
    return type_family(own) == type_family(referenced) ||
           (!own->element && cast_find(own, referenced, CAST_IMPLICIT).method != CAST_IMPOSSIBLE);
}

void foreign_key_check_types(Command *command, const Constraint *key) {
    const Table *table = current_table(command->session, key->object.parent);
    const Table *referenced = current_table(command->session, key->referenced_table);
    for (int i = 0; i < key->column_count; i++) {
        const Column *own = &table->columns[key->columns[i]];
        const Column *other = &referenced->columns[key->referenced_columns[i]];
        if (!can_refer(own->type, other->type))
            error_raise(&(Error){
                .sqlstate = SQLSTATE_DATATYPE_MISMATCH,
                .message = error_format("foreign key constraint \"%s\" cannot be implemented",
                                        key->object.name),
                .detail = error_format(
                    "Key columns \"%s\" and \"%s\" are of incompatible types: %s and %s.",
                    own->name, other->name, own->type->sql_name, other->type->sql_name),
            });
    }
}

static bool clears_columns(ReferentialAction action) {
    return action == REFERENTIAL_SET_NULL || action == REFERENTIAL_SET_DEFAULT;
}

static void resolve_actions(Command *command, const Table *table, Constraint *draft,
                            const ConstraintDefinition *definition) {
    draft->on_update = (ReferentialAction)definition->on_update;
    draft->on_delete = (ReferentialAction)definition->on_delete;
    const char *writing_event =
        clears_columns(draft->on_update) || draft->on_update == REFERENTIAL_CASCADE ? "UPDATE"
        : clears_columns(draft->on_delete)                                          ? "DELETE"
                                                                                    : NULL;
    for (int i = 0; i < draft->column_count && writing_event; i++)
        if (table->columns[draft->columns[i]].is_generated)
            raise_error(SQLSTATE_SYNTAX_ERROR,
                        "invalid ON %s action for foreign key constraint containing generated "
                        "column",
                        writing_event);
    int *cleared = resolve_columns(command->arena, table, definition->on_delete_columns);
    for (int i = 0; i < definition->on_delete_columns.count; i++) {
        if (!has_column(draft->columns, draft->column_count, cleared[i]))
            raise_error(SQLSTATE_INVALID_COLUMN_REFERENCE,
                        "column \"%s\" referenced in ON DELETE SET action must be part of foreign "
                        "key",
                        table->columns[cleared[i]].name);
        if (!has_column(cleared, draft->cleared_column_count, cleared[i]))
            cleared[draft->cleared_column_count++] = cleared[i];
    }
    draft->cleared_columns = cleared;
}

static const char *default_name(Command *command, const Table *table, const Constraint *key) {
    List names = {0};
    for (int i = 0; i < key->column_count; i++)
        list_append(command->arena, &names, table->columns[key->columns[i]].name);
    return choose_constraint_name(command->session, command->arena, table->object.parent,
                                  table->object.name, join_names(command->arena, names), "fkey");
}

void foreign_key_add(Command *command, const Table *table, const ConstraintDefinition *definition) {
    Constraint *draft = constraint_draft(command, table, CONSTRAINT_FOREIGN_KEY, definition->name);
    const Table *referenced = lock_referenced_table(command->session, definition->referenced_table);
    check_persistence(table, referenced);
    draft->is_deferrable = definition->deferrable;
    draft->is_initially_deferred = definition->initially_deferred;
    draft->is_validated = !definition->not_valid;
    draft->is_match_full = definition->match_full;
    draft->column_count = definition->columns.count;
    draft->columns = resolve_columns(command->arena, table, definition->columns);
    if (!draft->object.name)
        draft->object.name = default_name(command, table, draft);
    constraint_depend_on_columns(draft);
    resolve_actions(command, table, draft, definition);
    resolve_referenced_key(command, draft, referenced, definition->referenced_columns);
    foreign_key_check_types(command, draft);
    const Constraint *key = catalog_put(command->session->catalog, &draft->object);
    if (key->is_validated)
        constraint_verify(command, key);
}
