/* Finding the column or the table that a name in an expression means. */
#include "executor/bind/binder.h"
#include "executor/names.h"

static const struct {
    const char *name;
    SystemColumnIndex index;
    const Type *type;
} system_columns[] = {
    {"ctid", COLUMN_CTID, &type_tid},
    {"xmin", COLUMN_XMIN, &type_xid},
    {"xmax", COLUMN_XMAX, &type_xid},
};

void scope_enter(Binder *binder, Scope *scope, Query *query) {
    stack_check();
    *scope = (Scope){.outer = binder->scope, .query = query};
    query->first_slot = binder->program->slot_count;
    binder->scope = scope;
}

void scope_leave(Binder *binder) {
    binder->scope->query->end_slot = binder->program->slot_count;
    binder->scope = binder->scope->outer;
}

void note_dependency(Binder *binder, Oid object, int column) {
    List *all = &binder->program->dependencies;
    if (!binder->keeps_dependencies || object < FIRST_USER_OID || binder->open_views.count)
        return;
    for (int i = 0; i < all->count; i++) {
        const Dependency *known = all->items[i];
        if (known->object == object && known->column == column)
            return;
    }
    Dependency dependency = {object, column, DEPENDS_NORMALLY};
    list_append(binder->arena, all, arena_copy(binder->arena, &dependency, sizeof dependency));
}

Range *range_of_table(Binder *binder, Source *source, const char *name, Slot first_slot) {
    const Table *table = source->table;
    Range *range = ARENA_NEW(binder->arena, Range);
    *range = (Range){.name = name,
                     .relation = table->object.oid,
                     .schema = name == table->object.name ? table->object.parent : 0,
                     .count = table->column_count,
                     .names = source->column_names,
                     .table = table,
                     .source = source,
                     .first_slot = first_slot,
                     .shows_name = true,
                     .shows_columns = true};
    return range;
}

Range *range_of_target(Binder *binder, const char *name, Slot first_slot) {
    const Modification *modification = binder->scope->query->modification;
    Source *table = modification->target;
    Range *range = modification->view
                       ? range_of_view_target(binder, modification->view, table, name, first_slot)
                       : range_of_table(binder, table, name, first_slot);
    range->is_target = true;
    return range;
}

void scope_add_range(Binder *binder, Range *range) {
    list_append(binder->arena, &binder->scope->ranges, range);
}

void require_distinct_names(Binder *binder, int first, int middle) {
    List ranges = binder->scope->ranges;
    for (int i = middle; i < ranges.count; i++) {
        const Range *range = ranges.items[i];
        for (int j = first; range->shows_name && j < middle; j++) {
            const Range *other = ranges.items[j];
            bool are_different_tables =
                range->schema && other->schema && range->schema != other->schema;
            if (other->shows_name && !are_different_tables && strcmp(other->name, range->name) == 0)
                raise_error(SQLSTATE_DUPLICATE_ALIAS, "table name \"%s\" specified more than once",
                            range->name);
        }
    }
}

static const char *hint_of_unreachable(const char *name) {
    return error_format("There is an entry for table \"%s\", but it cannot be referenced from this "
                        "part of the query.",
                        name);
}

static _Noreturn void raise_barred(const Range *range, int position) {
    const char *name = range->name ? range->name : "unnamed_join";
    Error error = {
        .sqlstate = SQLSTATE_INVALID_COLUMN_REFERENCE,
        .message = error_format("invalid reference to FROM-clause entry for table \"%s\"", name),
        .position = position};
    if (range->is_target)
        error.hint = hint_of_unreachable(name);
    else
        error.detail = "The combining JOIN type must be INNER or LEFT for a LATERAL reference.";
    error_raise(&error);
}

static void note_use(Binder *binder, Scope *scope, const Range *range, int position) {
    if (range->is_barred)
        raise_barred(range, position);
    scope->last_use = ++binder->column_uses;
}

static Expression *table_slot(Binder *binder, const Range *range, int index, const Type *type,
                              const char *name) {
    Expression *column = expression_slot(binder->arena, type, NO_TYPMOD, range->first_slot + index);
    if (range->is_target)
        range->source->table_lock->needs |= PRIVILEGE_SELECT;
    column->column.source = range->source;
    column->column.index = index;
    column->column.name = name;
    return column;
}

Expression *range_column(Binder *binder, const Range *range, int index, int position) {
    Expression *column;
    if (range->table) {
        const Column *definition = &range->table->columns[index];
        column = table_slot(binder, range, index, definition->type, range->names[index]);
        column->typmod = definition->typmod;
    } else if (range->view) {
        column = view_target_column(binder, range, index);
        range->source->table_lock->needs |= range->is_target ? PRIVILEGE_SELECT : 0;
    } else {
        column = expression_copy(binder->arena, range->values[index]);
    }
    const Source *origin = column->kind == EXPRESSION_SLOT ? column->column.source : NULL;
    if (origin && origin->relation && !binder->is_listing_columns) {
        note_dependency(binder, origin->relation->oid, column->column.index + 1);
        if (!binder->is_in_stored_text)
            note_column_use(origin->table_lock, column->column.index, PRIVILEGE_SELECT);
    }
    column->position = position;
    return column;
}

static Expression *system_column(Binder *binder, const Range *range, const char *name) {
    if (range->table && range->source->kind != SOURCE_TABLE)
        return NULL;
    if (range->relation && !range->view && strcmp(name, "tableoid") == 0 &&
        binder->scope->clause != CLAUSE_TRIGGER_WHEN)
        return expression_constant(binder->arena, &type_oid, value_integer(range->relation));
    for (size_t i = 0; range->table && i < COUNT_OF(system_columns); i++) {
        if (strcmp(name, system_columns[i].name) != 0)
            continue;
        if (binder->scope->clause >= CLAUSE_MERGE_WHEN)
            raise_error(SQLSTATE_INVALID_COLUMN_REFERENCE, "cannot use system column \"%s\" in %s",
                        name, clause_rules(binder->scope->clause)->name);
        note_column_use(range->source->table_lock, system_columns[i].index, PRIVILEGE_SELECT);
        return table_slot(binder, range, system_columns[i].index, system_columns[i].type,
                          system_columns[i].name);
    }
    return NULL;
}

static _Noreturn void raise_ambiguous(const char *name, int position) {
    raise_error_at(position, SQLSTATE_AMBIGUOUS_COLUMN, "column reference \"%s\" is ambiguous",
                   name);
}

static Expression *find_in_range(Binder *binder, const Range *range, const char *name,
                                 int position) {
    int found = -1;
    for (int i = 0; i < range->count; i++) {
        if (!range->names[i] || range->names[i][0] != name[0] || strcmp(range->names[i], name) != 0)
            continue;
        if (found >= 0)
            raise_ambiguous(name, position);
        found = i;
    }
    return found >= 0 ? range_column(binder, range, found, position)
                      : system_column(binder, range, name);
}

static Expression *find_in_scope(Binder *binder, Scope *scope, const char *name, int position) {
    Expression *found = NULL;
    for (int i = 0; i < scope->ranges.count; i++) {
        const Range *range = scope->ranges.items[i];
        if (!range->shows_columns || range->is_out_of_reach)
            continue;
        Expression *column = find_in_range(binder, range, name, position);
        if (column && found)
            raise_ambiguous(name, position);
        if (!column)
            continue;
        note_use(binder, scope, range, position);
        found = column;
    }
    return found;
}

bool scope_has_column(Binder *binder, const char *name) {
    return find_in_scope(binder, binder->scope, name, 0);
}

static const Range *find_range(Binder *binder, const char *schema, const char *name, int position) {
    for (Scope *scope = binder->scope; scope; scope = scope->outer) {
        const Range *found = NULL;
        for (int i = 0; i < scope->ranges.count; i++) {
            const Range *range = scope->ranges.items[i];
            if (!range->shows_name || range->is_out_of_reach || strcmp(range->name, name) != 0)
                continue;
            if (schema && !(range->schema &&
                            strcmp(names_schema_name(binder->session, range->schema), schema) == 0))
                continue;
            if (found)
                raise_error_at(position, SQLSTATE_AMBIGUOUS_ALIAS,
                               "table reference \"%s\" is ambiguous", name);
            found = range;
        }
        if (found) {
            note_use(binder, scope, found, position);
            return found;
        }
    }
    return NULL;
}

static _Noreturn void raise_missing_range(Binder *binder, const char *name, int position) {
    for (const Scope *scope = binder->scope; scope; scope = scope->outer)
        for (int i = 0; i < scope->ranges.count; i++) {
            const Range *range = scope->ranges.items[i];
            bool is_aliased = range->table && strcmp(range->table->object.name, name) == 0;
            if (!is_aliased && !(range->name && strcmp(range->name, name) == 0))
                continue;
            error_raise(&(Error){
                .sqlstate = SQLSTATE_UNDEFINED_TABLE,
                .message =
                    error_format("invalid reference to FROM-clause entry for table \"%s\"", name),
                .hint = strcmp(range->name, name) != 0
                            ? error_format("Perhaps you meant to reference the table alias \"%s\".",
                                           range->name)
                            : hint_of_unreachable(name),
                .position = position});
        }
    raise_error_at(position, SQLSTATE_UNDEFINED_TABLE, "missing FROM-clause entry for table \"%s\"",
                   name);
}

static const Range *require_range(Binder *binder, const Syntax *syntax) {
    if (syntax->column.database)
        names_check_database(binder->session,
                             (QualifiedName){syntax->column.database, syntax->column.schema,
                                             syntax->column.table, syntax->position});
    const Range *range =
        find_range(binder, syntax->column.schema, syntax->column.table, syntax->position);
    if (!range)
        raise_missing_range(binder, syntax->column.table, syntax->position);
    return range;
}

static void expand_range(Binder *binder, const Range *range, int position, List *targets) {
    for (int i = 0; i < range->count; i++) {
        if (!range->names[i])
            continue;
        Target target = {range_column(binder, range, i, position), range->names[i]};
        list_append(binder->arena, targets, arena_copy(binder->arena, &target, sizeof target));
    }
}

/* A test of whether an outer join found no row of these sources, or NULL if nothing shows that. */
static Expression *test_of_absence(Binder *binder, const Source *source) {
    if (!source)
        return NULL;
    stack_check();
    if (source->kind != SOURCE_JOIN) {
        Expression *marker =
            expression_slot(binder->arena, &type_tid, NO_TYPMOD, source->presence_slot);
        marker->column.source = source->table ? source : NULL;
        marker->column.index = COLUMN_CTID;
        marker->column.name = "ctid";
        return make_unary(binder, EXPRESSION_IS, &type_bool, marker);
    }
    Expression *left = test_of_absence(binder, source->left);
    if (source->join == JOIN_LEFT || (source->join == JOIN_INNER && left))
        return left;
    Expression *right = test_of_absence(binder, source->right);
    if (source->join == JOIN_INNER)
        return right;
    return left && right ? expression_and(binder->arena, (List){(void *[]){left, right}, 2}) : NULL;
}

/* Where an outer join found no row, the whole row is null and not a row of nulls. */
static Expression *null_unless_present(Binder *binder, const Range *range, Expression *row) {
    Expression *is_absent =
        binder->binds_only && !range->table ? NULL : test_of_absence(binder, range->source);
    Expression *choice = expression_new(binder->arena, EXPRESSION_CASE, row->type, 3);
    choice->arguments[0] = is_absent ? is_absent
                                     : make_unary(binder, EXPRESSION_IS, &type_bool,
                                                  expression_copy(binder->arena, row));
    choice->arguments[1] = expression_constant(binder->arena, row->type, value_null());
    choice->arguments[2] = row;
    return choice;
}

/* The relation's row type, unless this is a draft of it that has other columns. */
static const Type *type_of_whole_row(Binder *binder, const Range *range, const Expression *row) {
    const Object *relation =
        range->is_join ? NULL : catalog_find(binder->session->catalog, range->relation);
    const Type *type = relation ? relation_row_type(binder->session->catalog, relation) : NULL;
    const RecordFields *fields = type ? type->details : NULL;
    if (!fields || fields->count != row->argument_count)
        return &type_record;
    for (int i = 0; i < fields->count; i++)
        if (fields->types[i] != row->arguments[i]->type)
            return &type_record;
    return type;
}

static Expression *whole_row(Binder *binder, const Range *range, int position) {
    const Source *source = range->source;
    if (!range->is_join && source->kind == SOURCE_FUNCTIONS && range->count == 1 &&
        !type_is_record(((const Expression *)source->functions.items[0])->type))
        return range_column(binder, range, 0, position);
    List columns = {0};
    expand_range(binder, range, position, &columns);
    Expression *row = expression_new(binder->arena, EXPRESSION_ROW, &type_record, columns.count);
    const char **names = ARENA_ARRAY(binder->arena, const char *, columns.count);
    for (int i = 0; i < columns.count; i++) {
        const Target *column = columns.items[i];
        row->arguments[i] = column->expression;
        names[i] = arena_copy_string(binder->arena, column->name);
    }
    row->names = names;
    row->is_whole_row = true;
    row->type = type_of_whole_row(binder, range, row);
    row->position = position;
    return range->is_nullable ? null_unless_present(binder, range, row) : row;
}

static Expression *bind_bare_name(Binder *binder, const char *name, int position) {
    if (binder->value_type && strcmp(name, "value") == 0) {
        Expression *value =
            expression_slot(binder->arena, binder->value_type, NO_TYPMOD, binder->value_slot);
        value->column.name = "value";
        return value;
    }
    for (Scope *scope = binder->scope; scope; scope = scope->outer) {
        Expression *column = find_in_scope(binder, scope, name, position);
        if (column)
            return column;
    }
    const Range *range = find_range(binder, NULL, name, position);
    if (!range)
        raise_error_at(position, SQLSTATE_UNDEFINED_COLUMN, "column \"%s\" does not exist", name);
    return whole_row(binder, range, position);
}

OuterNames *outer_names_in_force(const Binder *binder) {
    OuterNames *names = binder->outer_names;
    return binder->open_views.count || binder->is_in_stored_text || !names || !names->find ? NULL
                                                                                           : names;
}

TransitionName find_transition(const Binder *binder, QualifiedName name) {
    const OuterNames *names = binder->open_views.count ? NULL : binder->outer_names;
    return transition_find(names ? names->transitions : NULL, name);
}

static bool is_in_scope(Binder *binder, const Syntax *syntax) {
    const char *table = syntax->column.table, *name = syntax->column.name;
    for (Scope *scope = binder->scope; scope && !table; scope = scope->outer)
        if (find_in_scope(binder, scope, name, syntax->position))
            return true;
    const Range *range =
        find_range(binder, syntax->column.schema, table ? table : name, syntax->position);
    return range && (!table || !name || find_in_range(binder, range, name, syntax->position));
}

/* NULL unless the name is to mean a variable or a parameter of the routine. */
static Expression *bind_outer_name(Binder *binder, const Syntax *syntax) {
    OuterNames *names = outer_names_in_force(binder);
    if (!names)
        return NULL;
    Expression *variable = names->find(names, binder, syntax, false);
    if (variable && names->conflict == CONFLICT_USE_VARIABLE)
        return variable;
    if (!is_in_scope(binder, syntax))
        return variable ? variable : names->find(names, binder, syntax, true);
    if (!variable || names->conflict == CONFLICT_USE_COLUMN)
        return NULL;
    const char *table = syntax->column.table, *name = syntax->column.name;
    error_raise(
        &(Error){.sqlstate = SQLSTATE_AMBIGUOUS_COLUMN,
                 .message = error_format("column reference \"%s%s%s\" is ambiguous",
                                         table ? table : "", table ? "." : "", name ? name : "*"),
                 .detail = "It could refer to either a PL/pgSQL variable or a table column.",
                 .position = syntax->position});
}

Expression *bind_column(Binder *binder, const Syntax *syntax) {
    const char *name = syntax->column.name;
    int position = syntax->position;
    if (binder->scope->clause == CLAUSE_DEFAULT)
        raise_error_at(position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "cannot use column reference in DEFAULT expression");
    if (!syntax->column.table && !name)
        raise_error_at(position, SQLSTATE_SYNTAX_ERROR, "syntax error at or near \"*\"");
    Expression *variable = bind_outer_name(binder, syntax);
    if (variable)
        return variable;
    if (!syntax->column.table)
        return bind_bare_name(binder, name, position);
    int earlier_column_uses = binder->column_uses;
    const Range *range = require_range(binder, syntax);
    if (!name)
        return whole_row(binder, range, position);
    Expression *column = find_in_range(binder, range, name, position);
    if (!column && names_find_functions(binder->session, binder->arena, NULL, name).count)
        column =
            bind_field_call(binder, name, whole_row(binder, range, position), earlier_column_uses);
    if (!column)
        raise_error_at(position, SQLSTATE_UNDEFINED_COLUMN, "column %s.%s does not exist",
                       syntax->column.table, name);
    return column;
}

static void expand_record(Binder *binder, const Syntax *syntax, List *targets) {
    for (int field = 0, count = 1; field < count; field++) {
        Expression *record = syntax->kind == SYNTAX_COLUMN
                                 ? bind_outer_name(binder, syntax)
                                 : apply_steps(binder, bind_expression(binder, syntax->steps.base),
                                               syntax->steps.list, syntax->steps.list.count - 1);
        const RecordFields *fields = fields_of_record(binder, record);
        if (!fields)
            raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "type %s is not composite",
                        describe_type(binder, record->type));
        count = fields->count;
        if (count == 0)
            return;
        Target target = {make_field(binder, record, fields, field), fields->names[field]};
        list_append(binder->arena, targets, arena_copy(binder->arena, &target, sizeof target));
    }
}

bool expand_star(Binder *binder, const Syntax *syntax, List *targets) {
    if (syntax->kind == SYNTAX_STEPS &&
        ((const StepSyntax *)list_last(syntax->steps.list))->kind == STEP_STAR) {
        expand_record(binder, syntax, targets);
        return true;
    }
    if (syntax->kind != SYNTAX_COLUMN || syntax->column.name)
        return false;
    if (syntax->column.table) {
        if (bind_outer_name(binder, syntax))
            expand_record(binder, syntax, targets);
        else
            expand_range(binder, require_range(binder, syntax), syntax->position, targets);
        return true;
    }
    List ranges = binder->scope->ranges;
    if (ranges.count == 0)
        raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR,
                       "SELECT * with no tables specified is not valid");
    for (int i = 0; i < ranges.count; i++)
        if (((const Range *)ranges.items[i])->shows_columns)
            expand_range(binder, ranges.items[i], syntax->position, targets);
    return true;
}
