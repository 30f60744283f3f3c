#include "executor/command/table/constraint.h"

#include "catalog/edit.h"
#include "executor/command/naming.h"
#include "executor/command/stored_formula.h"
#include "executor/command/table/index.h"
#include "executor/command/table/index_build.h"
#include "executor/command/table/relation.h"
#include "executor/command/table/rows.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/run/events.h"

void constraint_require_free_name(Session *session, const Table *table, const char *name) {
    if (catalog_find_named(session->catalog, CLASS_CONSTRAINT, table->object.oid, name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT,
                    "constraint \"%s\" for relation \"%s\" already exists", name,
                    table->object.name);
}

Constraint *constraint_draft(Command *command, const Table *table, ConstraintKind kind,
                             const char *name) {
    Oid oid = table->object.oid;
    if (name)
        constraint_require_free_name(command->session, table, name);
    Constraint *draft =
        object_new(command->arena, CLASS_CONSTRAINT, oid, name, table->object.owner);
    draft->kind = kind;
    draft->is_validated = true;
    return draft;
}

static void depend_on_column(Constraint *draft, int column) {
    object_depend(&draft->object,
                  (Dependency){draft->object.parent, column + 1, DEPENDS_AUTOMATICALLY});
}

void constraint_depend_on_columns(Constraint *draft) {
    for (int i = 0; i < draft->column_count; i++)
        depend_on_column(draft, draft->columns[i]);
}

void constraint_verify(Command *command, const Constraint *constraint) {
    const Table *table = current_table(command->session, constraint->object.parent);
    if (constraint->kind == CONSTRAINT_CHECK)
        table_verify_check(command->session, command->arena, table, constraint);
    else if (constraint->kind == CONSTRAINT_FOREIGN_KEY && heap_slot_count(table->store.heap))
        foreign_key_validate(command->session, command->arena, constraint);
}

void check_bind(Command *command, const Table *table, Constraint *draft, const Syntax *syntax) {
    StoredFormula stored = stored_formula_bind(
        command, (FormulaRequest){syntax, draft->check_text, CLAUSE_CHECK, table});
    draft->check_text = stored.text;
    draft->columns = stored.columns;
    draft->column_count = stored.column_count;
    forget_dependencies(&draft->object, 0);
    constraint_depend_on_columns(draft);
    stored_formula_depend(&draft->object, &stored, table->object.oid, 0);
    if (!draft->object.name)
        draft->object.name = choose_constraint_name(
            command->session, command->arena, table->object.parent, table->object.name,
            stored.column_count == 1 ? table->columns[stored.columns[0]].name : NULL, "check");
}

static void add_check(Command *command, const Table *table,
                      const ConstraintDefinition *definition) {
    Constraint *draft = constraint_draft(command, table, CONSTRAINT_CHECK, definition->name);
    draft->is_validated = !definition->not_valid;
    draft->is_no_inherit = definition->no_inherit;
    check_bind(command, table, draft, definition->expression.syntax);
    const Constraint *check = catalog_put(command->session->catalog, &draft->object);
    if (check->is_validated)
        constraint_verify(command, check);
}

void column_set_not_null(Command *command, Oid table, int column) {
    const Table *current = current_table(command->session, table);
    if (current->columns[column].is_not_null)
        return;
    table_verify_not_null(command->session, command->arena, current, column);
    Table *draft = edit_table(command, table);
    draft->columns[column].is_not_null = true;
    catalog_put(command->session->catalog, &draft->object);
}

static void require_no_primary_key(Command *command, const Table *table, int position) {
    if (table_primary_key(command->session, command->arena, table->object.oid))
        raise_error_at(position, SQLSTATE_INVALID_TABLE_DEFINITION,
                       "multiple primary keys for table \"%s\" are not allowed",
                       table->object.name);
}

const Constraint *key_add(Command *command, Index *draft, bool is_initially_deferred) {
    Session *session = command->session;
    const Table *table = current_table(session, draft->table);
    if (draft->is_primary)
        require_no_primary_key(command, table, 0);
    if (!draft->storage)
        index_claim_name(command, table, draft, draft->is_primary ? "pkey" : "key");
    Constraint *key = constraint_draft(
        command, table, draft->is_primary ? CONSTRAINT_PRIMARY_KEY : CONSTRAINT_UNIQUE,
        draft->object.name);
    key->is_deferrable = draft->is_deferrable;
    key->is_initially_deferred = is_initially_deferred;
    key->index = draft->object.oid;
    key->column_count = draft->key_count;
    key->columns = ARENA_ARRAY(command->arena, int, draft->column_count);
    for (int i = 0; i < draft->column_count; i++) {
        key->columns[i] = draft->columns[i].column;
        depend_on_column(key, key->columns[i]);
    }
    object_depend(&draft->object, (Dependency){key->object.oid, 0, DEPENDS_INTERNALLY});
    if (draft->storage && !draft->is_deferrable)
        catalog_put(session->catalog, &draft->object);
    else
        index_build(session, command->arena, table, draft);
    for (int i = 0; i < key->column_count && draft->is_primary; i++)
        column_set_not_null(command, draft->table, key->columns[i]);
    return catalog_put(session->catalog, &key->object);
}

static _Noreturn void raise_missing_key_column(const Command *command, const Table *table,
                                               const ConstraintDefinition *definition,
                                               const char *name) {
    bool alters = command->statement->kind == STATEMENT_ALTER;
    if (alters && definition->kind == DECLARED_PRIMARY_KEY)
        raise_undefined_column(table->object.name, name, 0);
    raise_error_at(alters ? 0 : definition->position, SQLSTATE_UNDEFINED_COLUMN,
                   "column \"%s\" named in key does not exist", name);
}

static List key_elements(Command *command, const Table *table,
                         const ConstraintDefinition *definition, List names) {
    List elements = {0};
    for (int i = 0; i < names.count; i++) {
        const Identifier *name = names.items[i];
        if (table_find_column(table, name->name) < 0 && !is_system_column_name(name->name))
            raise_missing_key_column(command, table, definition, name->name);
        IndexElement *element = ARENA_NEW(command->arena, IndexElement);
        element->column = name->name;
        list_append(command->arena, &elements, element);
    }
    return elements;
}

static Index *draft_key_index(Command *command, const Table *table,
                              const ConstraintDefinition *definition) {
    IndexDefinition index = {
        .name = definition->name,
        .unique = true,
        .nulls_not_distinct = definition->nulls_not_distinct,
        .elements = key_elements(command, table, definition, definition->columns),
        .include = key_elements(command, table, definition, definition->include),
        .options = definition->options,
    };
    Index *draft = index_draft(command, table, &index);
    for (int i = 0; i < draft->key_count; i++)
        for (int j = 0; j < i; j++)
            if (draft->columns[i].column == draft->columns[j].column)
                raise_error_at(definition->position, SQLSTATE_DUPLICATE_COLUMN,
                               "column \"%s\" appears twice in %s constraint",
                               draft->columns[j].name,
                               definition->kind == DECLARED_UNIQUE ? "unique" : "primary key");
    return draft;
}

static const char *unfitness_for_key(const Index *index) {
    const char *name = index->object.name;
    if (!index->is_unique)
        return error_format("\"%s\" is not a unique index", name);
    for (int i = 0; i < index->key_count; i++)
        if (index->columns[i].column < 0)
            return error_format("index \"%s\" contains expressions", name);
    if (index->predicate_text)
        return error_format("\"%s\" is a partial index", name);
    for (int i = 0; i < index->key_count; i++) {
        const IndexColumn *column = &index->columns[i];
        if (column->order.is_descending || column->order.has_nulls_first || column->operator_class)
            return error_format(
                "index \"%s\" column number %d does not have default sorting behavior", name,
                i + 1);
    }
    return NULL;
}

static const Index *find_key_index(Session *session, const Table *table, const char *name,
                                   int position) {
    const Object *object =
        catalog_find_named(session->catalog, CLASS_INDEX, table->object.parent, name);
    if (!object)
        raise_error_at(position, SQLSTATE_UNDEFINED_OBJECT, "index \"%s\" does not exist", name);
    require_class(object, CLASS_INDEX);
    const Index *index = (const Index *)object;
    const char *problem = index_constraint(session, index)
                              ? "is already associated with a constraint"
                          : index->table != table->object.oid
                              ? error_format("does not belong to table \"%s\"", table->object.name)
                          : !index->is_valid ? "is not valid"
                                             : NULL;
    if (problem)
        raise_error_at(position, SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, "index \"%s\" %s", name,
                       problem);
    if ((problem = unfitness_for_key(index)))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
            .message = problem,
            .detail = "Cannot create a primary key or unique constraint using such an index.",
            .position = position,
        });
    return index;
}

static Index *adopt_key_index(Command *command, const Table *table,
                              const ConstraintDefinition *definition) {
    const Index *index =
        find_key_index(command->session, table, definition->using_index, definition->position);
    Index *draft = object_edit(command->arena, &index->object);
    if (definition->name && strcmp(definition->name, draft->object.name) != 0) {
        send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                    "ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index \"%s\" to \"%s\"",
                    draft->object.name, definition->name);
        draft->object.name = definition->name;
    }
    return draft;
}

static void add_key(Command *command, const Table *table, const ConstraintDefinition *definition) {
    Index *draft = definition->using_index ? adopt_key_index(command, table, definition)
                                           : draft_key_index(command, table, definition);
    draft->is_primary = definition->kind == DECLARED_PRIMARY_KEY;
    draft->is_deferrable = definition->deferrable;
    if (draft->is_primary && command->statement->kind == STATEMENT_CREATE_TABLE)
        require_no_primary_key(command, table, definition->position);
    key_add(command, draft, definition->initially_deferred);
}

void constraints_add(Command *command, Oid table, List definitions) {
    static const struct {
        ConstraintSyntaxKind kind;
        void (*add)(Command *, const Table *, const ConstraintDefinition *);
    } rounds[] = {{DECLARED_CHECK, add_check},
                  {DECLARED_PRIMARY_KEY, add_key},
                  {DECLARED_UNIQUE, add_key},
                  {DECLARED_FOREIGN_KEY, foreign_key_add}};
    for (size_t round = 0; round < COUNT_OF(rounds); round++)
        for (int i = 0; i < definitions.count; i++) {
            const ConstraintDefinition *definition = definitions.items[i];
            interrupt_check();
            if (definition->kind == rounds[round].kind)
                rounds[round].add(command, current_table(command->session, table), definition);
        }
}
