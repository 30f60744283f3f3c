/* ON CONFLICT: which indexes decide, and what is done then. */
#include "executor/bind/binder.h"
#include "executor/command/table/index_method.h"
#include "executor/names.h"
#include "executor/plan/implication.h"

static bool has_key(const SourceIndex *candidate, const Source *source, Expression *wanted) {
    const Index *index = candidate->index;
    wanted = expression_without_relabels(wanted);
    for (int i = 0; i < index->key_count; i++) {
        int column = index->columns[i].column;
        if (column >= 0
                ? wanted->kind == EXPRESSION_SLOT && wanted->slot == source->first_slot + column
                : expression_equals(wanted, expression_without_relabels(candidate->keys[i])))
            return true;
    }
    return false;
}

/* Neither changes which keys are equal, so they do not choose among the indexes. */
static void check_hints(Binder *binder, const IndexElement *element, const Type *type) {
    const IndexMethod *btree = index_method_named(NULL);
    const char *class = index_method_class_named(binder->session, btree, element->operator_class);
    if (class)
        index_method_check_class(btree, class, type);
    require_collation(binder->session, element->collation, type);
}

static List bind_elements(Binder *binder, List elements) {
    List keys = {0};
    for (int i = 0; i < elements.count; i++) {
        const IndexElement *element = elements.items[i];
        if (element->has_direction || element->nulls != NULLS_DEFAULT)
            raise_error_at(element->position, SQLSTATE_INVALID_COLUMN_REFERENCE,
                           "%s is not allowed in ON CONFLICT clause",
                           element->has_direction ? "ASC/DESC" : "NULLS FIRST/LAST");
        Syntax column = {
            .kind = SYNTAX_COLUMN, .position = element->position, .column.name = element->column};
        Expression *key =
            bind_in_clause(binder, element->column ? &column : element->expression.syntax,
                           CLAUSE_INDEX_EXPRESSION);
        check_hints(binder, element, key->type);
        bool is_repeated = false;
        for (int j = 0; j < keys.count; j++)
            is_repeated |= expression_equals(key, keys.items[j]);
        if (!is_repeated)
            list_append(binder->arena, &keys, key);
    }
    return keys;
}

static List infer_arbiters(Binder *binder, const OnConflictSyntax *syntax, const Source *target) {
    List keys = bind_elements(binder, syntax->elements), known = {0}, arbiters = {0};
    expression_split_and(
        binder->arena,
        bind_condition(binder, syntax->index_predicate, CLAUSE_INDEX_PREDICATE, "WHERE"), &known);
    for (int i = 0; i < target->indexes.count; i++) {
        const SourceIndex *candidate = target->indexes.items[i];
        bool matches = candidate->index->is_unique;
        if (keys.count)
            matches = matches && candidate->index->key_count == keys.count &&
                      conditions_imply(known, candidate->predicate);
        for (int key = 0; matches && key < keys.count; key++)
            matches = has_key(candidate, target, keys.items[key]);
        if (matches)
            list_append(binder->arena, &arbiters, candidate->index);
    }
    if (keys.count && !arbiters.count)
        raise_error(
            SQLSTATE_INVALID_COLUMN_REFERENCE,
            "there is no unique or exclusion constraint matching the ON CONFLICT specification");
    return arbiters;
}

static List named_arbiter(Binder *binder, Oid relation, const char *name) {
    const CatalogView *catalog = binder->session->catalog;
    const Constraint *constraint =
        (const Constraint *)catalog_find_named(catalog, CLASS_CONSTRAINT, relation, name);
    if (!constraint)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "constraint \"%s\" for table \"%s\" does not exist",
                    name, catalog_find(catalog, relation)->name);
    if (constraint->kind != CONSTRAINT_PRIMARY_KEY && constraint->kind != CONSTRAINT_UNIQUE)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE,
                    "constraint in ON CONFLICT clause has no associated index");
    return list_of(binder->arena, catalog_find(catalog, constraint->index));
}

static void note_keys_read(TableLock *lock, const Index *index) {
    lock->needs |= PRIVILEGE_SELECT;
    for (int i = 0; i < index->key_count; i++)
        note_column_use(lock, index->columns[i].column, PRIVILEGE_SELECT);
}

void bind_on_conflict(Binder *binder, const OnConflictSyntax *syntax, Range *old_row) {
    Modification *modification = binder->scope->query->modification;
    const Table *table = modification->target->table;
    if (syntax->assignments.count && !syntax->elements.count && !syntax->constraint)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_SYNTAX_ERROR,
            .message = "ON CONFLICT DO UPDATE requires inference specification or constraint name",
            .hint = "For example, ON CONFLICT (column_name).",
            .position = syntax->position});
    OnConflict *conflict = modification->on_conflict = ARENA_NEW(binder->arena, OnConflict);
    scope_add_range(binder, old_row);
    conflict->arbiters = syntax->constraint
                             ? named_arbiter(binder, old_row->relation, syntax->constraint)
                             : infer_arbiters(binder, syntax, modification->target);
    if (syntax->constraint)
        note_keys_read(modification->target->table_lock, conflict->arbiters.items[0]);
    for (int i = 0; i < conflict->arbiters.count; i++)
        if (((const Index *)conflict->arbiters.items[i])->is_deferrable)
            raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                        "ON CONFLICT does not support deferrable unique constraints/exclusion "
                        "constraints as arbiters");
    conflict->excluded =
        binder_new_slots(binder, SYSTEM_COLUMN_COUNT + table->column_count) + SYSTEM_COLUMN_COUNT;
    list_append(binder->arena, &binder->scope->ranges,
                range_of_target(binder, "excluded", conflict->excluded));
    bind_set_clause(binder, syntax->assignments, old_row, &conflict->assignments,
                    &conflict->records);
    conflict->condition = bind_condition(binder, syntax->where, CLAUSE_WHERE, "WHERE");
}
