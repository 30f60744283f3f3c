/* Giving columns their values: SET, an INSERT's source, and defaults. */
#include "executor/bind/binder.h"
#include "executor/parts.h"
#include "executor/sequence_functions.h"

static const Modification *current_modification(const Binder *binder) {
    return binder->scope->query->modification;
}

static const Column *table_column(const Binder *binder, int index) {
    return &current_modification(binder)->target->table->columns[index];
}

/* The table or the view that the statement names. */
static const Object *named_relation(const Binder *binder) {
    const Modification *modification = current_modification(binder);
    return modification->view ? &view_target_view(modification->view)->object
                              : &modification->target->table->object;
}

/* Gives the place of the table's column. The command is for an error's words. */
static int find_target_column(const Binder *binder, const ColumnTarget *target,
                              WriteCommand command) {
    int count;
    const Column *columns = object_columns(named_relation(binder), &count);
    int index = find_column(columns, count, target->name);
    if (index < 0)
        raise_undefined_column(named_relation(binder)->name, target->name, target->position);
    return view_target_base_column(current_modification(binder)->view, index, command);
}

/* A view's default comes before the table's. Its UPDATE takes no other, as in PostgreSQL. */
static Expression *column_default(Binder *binder, int index, WriteCommand command) {
    const Modification *modification = current_modification(binder);
    const Column *column = table_column(binder, index);
    if (column->is_dropped || column->is_generated)
        return expression_constant(binder->arena, column->type, value_null());
    bool looks_below = !modification->view || command == WRITE_INSERT;
    const char *text = view_target_default(modification->view, index, looks_below);
    bool is_identity = !text && looks_below && column->identity;
    if (!text && looks_below)
        text = column->default_text;
    if (!text)
        text = domain_default_text(binder->session, column->type);
    Expression *value;
    if (is_identity) {
        Expression *sequence = expression_constant(binder->arena, &type_regclass,
                                                   value_integer(column->identity_sequence));
        value = make_call_of(binder, &identity_nextval, list_of(binder->arena, sequence));
    } else if (text) {
        value = bind_stored_text(binder, text, CLAUSE_DEFAULT, NULL);
    } else {
        value = expression_constant(binder->arena, type_base(column->type), value_null());
        value->typmod = column->typmod;
    }
    return coerce_to_column(binder, value, column->name, column->type, column->typmod);
}

static Assignment *find_assignment(List assignments, int column) {
    for (int i = 0; i < assignments.count; i++)
        if (((Assignment *)assignments.items[i])->column == column)
            return assignments.items[i];
    return NULL;
}

static void add_assignment(Binder *binder, List *assignments, int column, Expression *value) {
    Assignment assignment = {column, value};
    list_append(binder->arena, assignments,
                arena_copy(binder->arena, &assignment, sizeof assignment));
}

static bool assigns_a_part(Expression *value) {
    while (value->kind == EXPRESSION_DOMAIN || value->kind == EXPRESSION_TYPMOD)
        value = value->arguments[0];
    return value->kind == EXPRESSION_ROW ||
           (value->kind == EXPRESSION_SUBSCRIPT && value->subscripts.is_assignment);
}

void assign_column(Binder *binder, List *assignments, const ColumnTarget *target, Expression *value,
                   Expression *old_value) {
    WriteCommand command = old_value ? WRITE_UPDATE : WRITE_INSERT;
    int index = find_target_column(binder, target, command);
    note_column_use(current_modification(binder)->target->table_lock, index,
                    write_privilege(command));
    const Column *column = table_column(binder, index);
    Assignment *earlier = find_assignment(*assignments, index);
    if (earlier && (!target->steps.count || !assigns_a_part(earlier->value))) {
        if (old_value)
            raise_error(SQLSTATE_SYNTAX_ERROR, "multiple assignments to same column \"%s\"",
                        column->name);
        raise_error_at(target->position, SQLSTATE_DUPLICATE_COLUMN,
                       "column \"%s\" specified more than once", column->name);
    }
    Expression *container = earlier ? earlier->value : old_value;
    if (!container) {
        container = expression_constant(binder->arena, column->type, value_null());
        container->typmod = column->typmod;
    }
    value = assign_through_steps(binder, container, target, 0, value);
    if (earlier)
        earlier->value = value;
    else
        add_assignment(binder, assignments, index, value);
}

static _Noreturn void raise_generated(const Column *column, const char *message) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_GENERATED_ALWAYS,
        .message = error_format(message, column->name),
        .detail =
            error_format(column->is_generated
                             ? "Column \"%s\" is a generated column."
                             : "Column \"%s\" is an identity column defined as GENERATED ALWAYS.",
                         column->name)});
}

static void refuse_default_for_part(const ColumnTarget *target) {
    if (target->steps.count)
        raise_error_at(target->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "cannot set an array element or a subfield to DEFAULT");
}

/* A value of NULL is DEFAULT. */
static void set_column(Binder *binder, List *assignments, const Range *old_row,
                       const ColumnTarget *target, Expression *value) {
    int index = find_target_column(binder, target, WRITE_UPDATE);
    const Column *column = table_column(binder, index);
    if (value && (column->is_generated || column->identity == IDENTITY_ALWAYS))
        raise_generated(column, "column \"%s\" can only be updated to DEFAULT");
    if (!value)
        refuse_default_for_part(target);
    /* To set a part of the old value is not to read it, so this needs no privilege. */
    Expression *old_value =
        expression_slot(binder->arena, column->type, column->typmod, old_row->first_slot + index);
    old_value->column.source = old_row->source;
    old_value->column.index = index;
    old_value->column.name = column->name;
    old_value->position = target->position;
    assign_column(binder, assignments, target,
                  value ? value : column_default(binder, index, WRITE_UPDATE), old_value);
}

static Expression *no_value(Binder *binder UNUSED, const Syntax *syntax UNUSED) {
    return NULL;
}

static Expression **bind_multiple_values(Binder *binder, const Syntax *syntax, int *count,
                                         List *records) {
    if (syntax->kind == SYNTAX_ROW) {
        List rows = bind_values_rows(binder, list_of(binder->arena, syntax), count, no_value);
        if (binder->scope->has_set_calls)
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                        "set-returning functions are not allowed in UPDATE");
        return rows.items[0];
    }
    if (syntax->kind != SYNTAX_SUBQUERY)
        raise_error_at(
            syntax->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
            "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression");
    Expression *record = bind_row_subquery(binder, syntax);
    list_append(binder->arena, records, record);
    const Query *query = record->subquery->query;
    Expression **values = ARENA_ARRAY(binder->arena, Expression *, *count = query->column_count);
    for (int i = 0; i < *count; i++) {
        values[i] =
            make_unary(binder, EXPRESSION_FIELD, query_target(query, i)->expression->type,
                       expression_slot(binder->arena, &type_record, NO_TYPMOD, record->slot));
        values[i]->field = i;
    }
    return values;
}

void bind_set_clause(Binder *binder, List syntaxes, const Range *old_row, List *assignments,
                     List *records) {
    for (int i = 0; i < syntaxes.count; i++) {
        const AssignmentSyntax *syntax = syntaxes.items[i];
        binder->scope->clause = CLAUSE_UPDATE;
        Expression *single = NULL, **values = &single;
        int count = 1;
        if (syntax->is_multiple)
            values = bind_multiple_values(binder, syntax->value, &count, records);
        else if (syntax->value->kind != SYNTAX_DEFAULT)
            single = bind_expression(binder, syntax->value);
        if (count != syntax->columns.count)
            raise_error_at(syntax->value->position, SQLSTATE_SYNTAX_ERROR,
                           "number of columns does not match number of values");
        for (int j = 0; j < count; j++)
            set_column(binder, assignments, old_row, syntax->columns.items[j], values[j]);
    }
}

/* The columns that an INSERT's values go to, as many as there are values. */
static List insert_targets(Binder *binder, const ModifySyntax *syntax, int width) {
    List targets = syntax->columns;
    int count;
    const Column *columns = object_columns(named_relation(binder), &count);
    for (int i = 0; !syntax->columns.count && i < count && targets.count < width; i++) {
        ColumnTarget target = {.name = columns[i].name};
        if (!columns[i].is_dropped)
            list_append(binder->arena, &targets, arena_copy(binder->arena, &target, sizeof target));
    }
    for (int i = 0; i < syntax->columns.count; i++)
        find_target_column(binder, syntax->columns.items[i], WRITE_INSERT);
    if (width != targets.count)
        raise_error_at(width < targets.count ? ((ColumnTarget *)targets.items[width])->position : 0,
                       SQLSTATE_SYNTAX_ERROR,
                       width > targets.count ? "INSERT has more expressions than target columns"
                                             : "INSERT has more target columns than expressions");
    return targets;
}

/* Gives a value its column's type, or that column's default if the value is NULL or overridden. A
 * part of a column is left for assign_column, with only an unknown's type settled. */
static Expression *fit_inserted(Binder *binder, const ModifySyntax *syntax,
                                const ColumnTarget *target, int index, Expression *value) {
    const Column *column = table_column(binder, index);
    if (!value)
        refuse_default_for_part(target);
    if (!value || (column->identity && syntax->overriding == OVERRIDING_USER))
        return column_default(binder, index, WRITE_INSERT);
    if (column->is_generated ||
        (column->identity == IDENTITY_ALWAYS && syntax->overriding != OVERRIDING_SYSTEM))
        raise_generated(column, "cannot insert a non-DEFAULT value into column \"%s\"");
    if (!target->steps.count)
        return coerce_to_column(binder, value, column->name, column->type, column->typmod);
    Expression *whole = expression_constant(binder->arena, column->type, value_null());
    const Expression *part = apply_steps(binder, whole, target->steps, target->steps.count);
    return coerce_to_column(binder, value, column->name, part->type, part->typmod);
}

static Expression **read_from_values(Binder *binder, const ModifySyntax *syntax, List *targets) {
    int width = 0;
    List rows = bind_values_rows(binder, syntax->source->rows, &width, no_value);
    *targets = insert_targets(binder, syntax, width);
    for (int i = 0; i < width; i++) {
        int index = find_target_column(binder, targets->items[i], WRITE_INSERT);
        for (int row = 0; row < rows.count; row++) {
            Expression **value = (Expression **)rows.items[row] + i;
            *value = fit_inserted(binder, syntax, targets->items[i], index, *value);
        }
    }
    Expression **first = rows.items[0];
    if (rows.count == 1)
        return first;
    Source *source = binder->scope->query->from = source_of_rows(binder, rows, width);
    Expression **columns = ARENA_ARRAY(binder->arena, Expression *, width);
    for (int i = 0; i < width; i++)
        columns[i] = expression_slot(binder->arena, first[i]->type, first[i]->typmod,
                                     source->first_slot + i);
    return columns;
}

static Expression **read_from_query(Binder *binder, const ModifySyntax *syntax, List *targets) {
    Query *query = bind_select(binder, syntax->source, (SelectOptions){.keeps_unknowns = true});
    *targets = insert_targets(binder, syntax, query->column_count);
    Range *range = range_of_subquery(binder, query, "*SELECT*");
    binder->scope->query->from = range->source;
    for (int i = 0; i < range->count; i++) {
        Target *output = query_target(query, i);
        Expression *value = range->values[i];
        value->position = output->expression->position;
        if (value->type == &type_unknown) { /* A literal or a parameter, which moves out here. */
            value = output->expression;
            output->expression = expression_constant(binder->arena, &type_text, value_null());
        }
        range->values[i] =
            fit_inserted(binder, syntax, targets->items[i],
                         find_target_column(binder, targets->items[i], WRITE_INSERT), value);
    }
    return range->values;
}

void bind_insert_source(Binder *binder, const ModifySyntax *syntax) {
    Modification *modification = binder->scope->query->modification;
    const SelectSyntax *source = syntax->source;
    if (!source)
        return;
    bool is_plain_values = source->kind == SELECT_VALUES && !source->with &&
                           !source->order_by.count && !source->limit && !source->offset &&
                           !source->locking.count;
    List targets;
    Expression **values =
        (is_plain_values ? read_from_values : read_from_query)(binder, syntax, &targets);
    for (int i = 0; i < targets.count; i++) {
        assign_column(binder, &modification->assignments, targets.items[i], values[i], NULL);
        collect_set_calls(binder, values[i], &binder->scope->query->set_calls);
    }
}

void complete_insertion(Binder *binder) {
    Modification *modification = binder->scope->query->modification;
    const Table *table = modification->target->table;
    Expression **values = ARENA_ARRAY(binder->arena, Expression *, table->column_count);
    for (int i = 0; i < modification->assignments.count; i++) {
        const Assignment *given = modification->assignments.items[i];
        values[given->column] = given->value;
    }
    modification->assignments = (List){0};
    for (int i = 0; i < table->column_count; i++)
        add_assignment(binder, &modification->assignments, i,
                       values[i] ? values[i] : column_default(binder, i, WRITE_INSERT));
}
