#include "executor/command/table/index.h"

#include "base/utf8.h"
#include "catalog/edit.h"
#include "executor/bind/binder.h"
#include "executor/command/naming.h"
#include "executor/command/stored_formula.h"
#include "executor/command/table/column.h"
#include "executor/command/table/commands.h"
#include "executor/command/table/index_build.h"
#include "executor/command/table/index_method.h"
#include "executor/command/table/relation.h"
#include "executor/parts.h"
#include "executor/routine/function.h"

const char *join_names(Arena *arena, List names) {
    Buffer text = {.arena = arena};
    for (int i = 0; i < names.count; i++)
        buffer_format(&text, "%s%s", i ? "_" : "", (const char *)names.items[i]);
    return buffer_string(&text);
}

void index_claim_name(Command *command, const Table *table, Index *draft, const char *label) {
    Object *object = &draft->object;
    if (object->name) {
        claim_relation_name(command->session, CLASS_INDEX, object->parent, object->name, false);
        return;
    }
    List names = {0};
    for (int i = 0; i < draft->column_count; i++)
        list_append(command->arena, &names, draft->columns[i].name);
    object->name =
        choose_relation_name(command->session, command->arena, object->parent, table->object.name,
                             draft->is_primary ? NULL : join_names(command->arena, names), label);
}

static _Noreturn void raise_system_column(void) {
    raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                "index creation on system columns is not supported");
}

static void depend_on_column(Index *draft, int column) {
    if (column < 0)
        raise_system_column();
    object_depend(&draft->object, (Dependency){draft->table, column + 1, DEPENDS_AUTOMATICALLY});
}

static StoredFormula bind_formula(Command *command, Index *draft, FormulaRequest request) {
    StoredFormula stored = stored_formula_bind(command, request);
    stored_formula_require_immutable(
        &stored, request.clause == CLAUSE_INDEX_PREDICATE
                     ? "functions in index predicate must be marked IMMUTABLE"
                     : "functions in index expression must be marked IMMUTABLE");
    for (int i = 0; i < stored.column_count; i++)
        depend_on_column(draft, stored.columns[i]);
    stored_formula_depend(&draft->object, &stored, draft->table, 0);
    return stored;
}

static Visit stop_at_routine(Expression *expression, void *argument UNUSED) {
    return calls_routine(expression) ? VISIT_STOP : VISIT_ARGUMENTS;
}

/* NULL if it calls no routine. */
static const char *expanded_text(Command *command, Index *draft, FormulaRequest request,
                                 const StoredFormula *written) {
    if (!expression_walk(written->formula->expression, stop_at_routine, NULL))
        return NULL;
    request.expands_routines = true;
    return bind_formula(command, draft, request).text;
}

/* An expression comes from the syntax, or else from the column's own text. */
static void bind_index_column(Command *command, const Table *table, Index *draft,
                              IndexColumn *column, const Syntax *syntax) {
    if (column->column < 0) {
        FormulaRequest request = {syntax, column->expression_text, CLAUSE_INDEX_EXPRESSION, table};
        StoredFormula stored = bind_formula(command, draft, request);
        const Expression *top = stored.formula->expression;
        bool is_bare_column = top->kind == EXPRESSION_SLOT && top->column.source;
        column->column = is_bare_column ? top->column.index : -1;
        column->expression_text = is_bare_column ? NULL : stored.text;
        column->expanded_text = expanded_text(command, draft, request, &stored);
        column->type = top->type;
        require_storable_type(column->name, column->type);
    } else {
        depend_on_column(draft, column->column);
        column->type = table->columns[column->column].type;
    }
    if (column < draft->columns + draft->key_count)
        column->operator_class = index_method_check_class(index_method_named(draft->method),
                                                          column->operator_class, column->type);
}

static void bind_predicate(Command *command, const Table *table, Index *draft,
                           const Syntax *syntax) {
    FormulaRequest request = {syntax, draft->predicate_text, CLAUSE_INDEX_PREDICATE, table};
    if (!request.syntax && !request.text)
        return;
    StoredFormula stored = bind_formula(command, draft, request);
    draft->predicate_text = stored.text;
    draft->expanded_predicate = expanded_text(command, draft, request, &stored);
}

void index_rebind(Command *command, const Table *table, Index *draft) {
    const Constraint *constraint = index_constraint(command->session, draft);
    forget_dependencies(&draft->object, 0);
    object_depend(&draft->object, (Dependency){draft->table, 0, DEPENDS_AUTOMATICALLY});
    if (constraint)
        object_depend(&draft->object, (Dependency){constraint->object.oid, 0, DEPENDS_INTERNALLY});
    for (int i = 0; i < draft->column_count; i++)
        bind_index_column(command, table, draft, &draft->columns[i], NULL);
    bind_predicate(command, table, draft, NULL);
}

static bool has_column_named(const Index *draft, int count, const char *name) {
    for (int i = 0; i < count; i++)
        if (strcmp(draft->columns[i].name, name) == 0)
            return true;
    return false;
}

static const char *column_name(Arena *arena, const Index *draft, int place,
                               const IndexElement *element) {
    const char *stem =
        element->column ? element->column : expression_name(element->expression.syntax);
    stem = stem ? stem : "expr";
    const char *name = stem;
    for (int number = 1; has_column_named(draft, place, name); number++) {
        size_t length = utf8_clip(stem, strlen(stem), NAME_MAX_BYTES - (number < 10 ? 1 : 2));
        name = arena_format(arena, "%.*s%d", (int)length, stem, number);
    }
    return name;
}

static void check_included(const IndexElement *element) {
    if (!element->column)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "expressions are not supported in included columns");
    const char *excess = element->collation.name        ? "a collation"
                         : element->operator_class.name ? "an operator class"
                         : element->has_direction       ? "ASC/DESC options"
                         : element->nulls               ? "NULLS FIRST/LAST options"
                                                        : NULL;
    if (excess)
        raise_error(SQLSTATE_INVALID_OBJECT_DEFINITION, "including column does not support %s",
                    excess);
}

static void define_column(Command *command, const Table *table, Index *draft, int place,
                          const IndexElement *element) {
    IndexColumn *column = &draft->columns[place];
    if (place >= draft->key_count)
        check_included(element);
    *column = (IndexColumn){
        .column = element->column ? table_find_column(table, element->column) : -1,
        .order = {element->descending, element->nulls == NULLS_DEFAULT
                                           ? element->descending
                                           : element->nulls == NULLS_FIRST},
        .name = column_name(command->arena, draft, place, element),
        .operator_class = index_method_class_named(
            command->session, index_method_named(draft->method), element->operator_class),
    };
    if (element->column && is_system_column_name(element->column))
        raise_system_column();
    if (element->column && column->column < 0)
        raise_error(SQLSTATE_UNDEFINED_COLUMN, "column \"%s\" does not exist", element->column);
    bind_index_column(command, table, draft, column, element->expression.syntax);
    require_collation(command->session, element->collation, column->type);
}

Index *index_draft(Command *command, const Table *table, const IndexDefinition *definition) {
    List elements = list_copy(command->arena, definition->elements);
    list_append_all(command->arena, &elements, definition->include);
    if (elements.count > INDEX_COLUMN_LIMIT)
        raise_error(SQLSTATE_TOO_MANY_COLUMNS, "cannot use more than %d columns in an index",
                    INDEX_COLUMN_LIMIT);
    const IndexMethod *method = index_method_named(definition->method);
    index_method_check(method, definition);
    Index *draft = object_new(command->arena, CLASS_INDEX, table->object.parent, definition->name,
                              table->object.owner);
    draft->table = table->object.oid;
    draft->key_count = definition->elements.count;
    draft->column_count = elements.count;
    draft->columns = ARENA_ARRAY(command->arena, IndexColumn, elements.count);
    draft->is_unique = definition->unique;
    draft->has_equal_nulls = definition->nulls_not_distinct;
    draft->method = method->name;
    draft->options =
        storage_options_set(command->arena, NULL, definition->options, method->options);
    object_depend(&draft->object, (Dependency){draft->table, 0, DEPENDS_AUTOMATICALLY});
    for (int i = 0; i < elements.count; i++)
        define_column(command, table, draft, i, elements.items[i]);
    bind_predicate(command, table, draft, definition->predicate.syntax);
    return draft;
}

static const Table *lock_indexed_table(Session *session, const IndexDefinition *definition) {
    LockMode mode = definition->concurrently ? LOCK_SHARE_UPDATE_EXCLUSIVE : LOCK_SHARE;
    const Object *relation = lock_owned_relation(session, definition->table, mode, false);
    if (relation->class != CLASS_TABLE)
        raise_wrong_relation(
            relation, error_format("cannot create index on relation \"%s\"", relation->name));
    require_table_at_rest(session, (const Table *)relation, "CREATE INDEX");
    return (const Table *)relation;
}

void command_create_index(Command *command) {
    const IndexDefinition *definition = command->statement->index;
    if (definition->concurrently)
        command_require_own_transaction(command, "CREATE INDEX CONCURRENTLY");
    const Table *table = lock_indexed_table(command->session, definition);
    Index *draft = index_draft(command, table, definition);
    if (definition->if_not_exists &&
        !claim_relation_name(command->session, CLASS_INDEX, table->object.parent, definition->name,
                             true))
        return;
    index_claim_name(command, table, draft, "idx");
    if (definition->concurrently && !table->is_temporary)
        index_build_concurrently(command, table, draft);
    else
        index_build(command->session, command->arena, table, draft);
}
