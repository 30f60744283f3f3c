/* executor/print/expression.c: operators, casts and the other forms of expression.
 *
 * The plain form parenthesizes every operation. The pretty one leaves that to the parent. */
#include "base/interrupt.h"
#include "executor/print/printer.h"
#include "executor/routine/function.h"
#include "types/builtin_types.h"
#include "types/record.h"

static bool is_cast(const Expression *expression) {
    return expression->kind == EXPRESSION_CAST || expression->kind == EXPRESSION_TYPMOD ||
           expression->kind == EXPRESSION_DOMAIN;
}

static bool is_operation(const Expression *expression) {
    return expression->kind == EXPRESSION_COMPARE ||
           (expression->kind == EXPRESSION_CALL && builtin_is_operator(expression->builtin));
}

static bool is_logical(const Expression *expression) {
    return expression->kind == EXPRESSION_AND || expression->kind == EXPRESSION_OR ||
           expression->kind == EXPRESSION_NOT;
}

/* Only arithmetic is trusted to precedence; zero is any other expression. */
static int arithmetic_precedence(const Expression *expression) {
    if (!is_operation(expression) || expression->argument_count != 2 ||
        expression->builtin->name[1])
        return 0;
    char symbol = expression->builtin->name[0];
    return strchr("*/%", symbol) ? 2 : strchr("+-", symbol) ? 1 : 0;
}

static bool needs_parentheses(const Printer *printer, const Expression *operand,
                              const Expression *parent) {
    if (is_operation(operand) && is_operation(parent)) {
        int inner = arithmetic_precedence(operand), outer = arithmetic_precedence(parent);
        return !inner || !outer || inner < outer ||
               (inner == outer && operand != printer_resolve(printer, parent->arguments[0]));
    }
    if (is_logical(operand))
        return parent->kind != EXPRESSION_OR &&
               (parent->kind != EXPRESSION_AND || operand->kind == EXPRESSION_OR);
    if (is_operation(operand) || operand->kind == EXPRESSION_IS ||
        operand->kind == EXPRESSION_DISTINCT || operand->kind == EXPRESSION_SUBQUERY)
        return !is_logical(parent);
    return operand->kind == EXPRESSION_QUANTIFIED;
}

void put_operand(Printer *printer, const Expression *operand, const Expression *parent) {
    operand = printer_resolve(printer, operand);
    bool wraps = printer->options.is_pretty && needs_parentheses(printer, operand, parent);
    put(printer, wraps ? "(" : "");
    put_expression(printer, operand);
    put(printer, wraps ? ")" : "");
}

void put_expressions(Printer *printer, Expression *const *expressions, int count) {
    for (int i = 0; i < count; i++) {
        put(printer, i ? ", " : "");
        put_expression(printer, expressions[i]);
    }
}

static void put_labelled_constant(Printer *printer, const Expression *constant) {
    put_constant(printer, constant, true);
}

static void put_parameter(Printer *printer, const Expression *parameter) {
    buffer_format(&printer->out, "$%d", parameter->parameter + 1);
}

static void put_slot(Printer *printer, const Expression *slot) {
    bool is_known = slot->slot >= 0 && slot->slot < printer->slot_count;
    SlotMeaning meaning = is_known ? printer->slots[slot->slot] : (SlotMeaning){0};
    const Source *source = slot->column.source;
    if (!meaning.relation && printer->scope && source && source->table)
        meaning.relation = printer->formula_table;
    if (meaning.relation && meaning.relation != printer->bare_relation) {
        put_identifier(printer, meaning.relation);
        put(printer, ".");
    }
    if (meaning.column)
        put_identifier(printer, meaning.column);
    else if (source && source->table && slot->column.index >= 0)
        put_identifier(printer,
                       printer_table(printer, source->table)->columns[slot->column.index].name);
    else if (!printer->scope && !printer->is_for_plan && !(source && source->table))
        put(printer, "VALUE");
    else
        put_identifier(printer, slot->column.name ? slot->column.name : "?column?");
}

static void put_infix(Printer *printer, const Expression *operation, const char *symbol) {
    put_plain(printer, "(");
    if (operation->argument_count == 2) {
        put_operand(printer, operation->arguments[0], operation);
        put(printer, " ");
    }
    buffer_format(&printer->out, "%s ", symbol);
    put_operand(printer, operation->arguments[operation->argument_count - 1], operation);
    put_plain(printer, ")");
}

static void put_call_or_operation(Printer *printer, const Expression *call) {
    if (is_operation(call))
        put_infix(printer, call, call->builtin->name);
    else
        put_call(printer, call);
}

static void put_distinct(Printer *printer, const Expression *test) {
    put_infix(printer, test, "IS DISTINCT FROM");
}

static void put_type_suffix(Printer *printer, const Expression *expression) {
    put(printer, "::");
    put(printer, print_type(printer->session, printer->arena, expression->type, expression->typmod,
                            printer->options));
}

static void put_quantified(Printer *printer, const Expression *test) {
    const Expression *array = printer_resolve(printer, test->arguments[1]);
    put_plain(printer, "(");
    put_operand(printer, test->arguments[0], test);
    buffer_format(&printer->out, " %s %s (", test->builtin->name, test->is_all ? "ALL" : "ANY");
    put_operand(printer, array, test);
    /* Without the cast, it would read back as ANY over the subquery's rows. */
    if (array->kind == EXPRESSION_SUBQUERY && array->subquery->kind == SUBQUERY_SCALAR)
        put_type_suffix(printer, array);
    put(printer, ")");
    put_plain(printer, ")");
}

/* One cast in the text may be a conversion, a typmod and a domain's checks in the tree. */
static const Expression *cast_operand(const Printer *printer, const Expression *cast) {
    const Expression *operand = printer_resolve(printer, cast->arguments[0]);
    while (cast->kind != EXPRESSION_CAST && is_cast(operand) && operand->kind < cast->kind &&
           operand->position == cast->position &&
           type_base(operand->type) == type_base(cast->type)) {
        cast = operand;
        operand = printer_resolve(printer, cast->arguments[0]);
    }
    return operand;
}

static void put_cast(Printer *printer, const Expression *cast) {
    if (put_sql_value(printer, cast))
        return;
    const Expression *operand = cast_operand(printer, cast);
    if (operand->kind == EXPRESSION_CONSTANT && operand->type == cast->type &&
        operand->typmod < 0) {
        put_constant(printer, operand, false);
    } else {
        put_plain(printer, "(");
        put_operand(printer, operand, cast);
        put_plain(printer, ")");
    }
    put_type_suffix(printer, cast);
}

const Expression *without_implicit_casts(const Printer *printer, const Expression *value) {
    value = printer_resolve(printer, value);
    while (is_cast(value) && !value->cast.is_explicit)
        value = printer_resolve(printer, value->arguments[0]);
    return value;
}

void put_uncast(Printer *printer, const Expression *expression) {
    put_expression(printer, without_implicit_casts(printer, expression));
}

static void put_junction(Printer *printer, const Expression *junction) {
    put_plain(printer, "(");
    for (int i = 0; i < junction->argument_count; i++) {
        put(printer, !i ? "" : junction->kind == EXPRESSION_AND ? " AND " : " OR ");
        put_operand(printer, without_implicit_casts(printer, junction->arguments[i]), junction);
    }
    put_plain(printer, ")");
}

static void put_not(Printer *printer, const Expression *negation) {
    put_infix(printer, negation, "NOT");
}

static void put_is(Printer *printer, const Expression *test) {
    static const char *const words[] = {
        [IS_NULL] = "NULL", [IS_TRUE] = "TRUE", [IS_FALSE] = "FALSE", [IS_UNKNOWN] = "UNKNOWN"};
    put_plain(printer, "(");
    put_operand(printer, test->arguments[0], test);
    buffer_format(&printer->out, " IS %s%s", test->test.is_negated ? "NOT " : "",
                  words[test->test.what]);
    put_plain(printer, ")");
}

/* With a subject, each condition compares it with the value that follows WHEN. */
static void put_case_of(Printer *printer, const Expression *choice, const Expression *subject) {
    put_line(printer, 0, "CASE");
    printer->indent += INDENT_STEP;
    if (subject) {
        put(printer, " ");
        put_expression(printer, subject);
    }
    int last = choice->argument_count - 1;
    for (int i = 0; i < last; i += 2) {
        const Expression *condition = choice->arguments[i];
        put_line(printer, 0, "WHEN ");
        put_uncast(printer, subject ? condition->arguments[1] : condition);
        put(printer, " THEN ");
        put_expression(printer, choice->arguments[i + 1]);
    }
    put_line(printer, 0, "ELSE ");
    put_expression(printer, choice->arguments[last]);
    printer->indent -= INDENT_STEP;
    put_line(printer, 0, "END");
}

static void put_case(Printer *printer, const Expression *choice) {
    put_case_of(printer, choice, NULL);
}

static bool is_simple_case(const Expression *let) {
    const Expression *body = let->arguments[1];
    if (body->kind != EXPRESSION_CASE)
        return false;
    for (int i = 0; i + 1 < body->argument_count; i += 2) {
        const Expression *condition = body->arguments[i];
        if (!is_operation(condition) || strcmp(condition->builtin->name, "=") != 0)
            return false;
        const Expression *left = condition->arguments[0];
        while (is_cast(left))
            left = left->arguments[0];
        if (left->kind != EXPRESSION_SLOT || left->slot != let->slot)
            return false;
    }
    return true;
}

static void put_let(Printer *printer, const Expression *let) {
    const Expression *value = let->arguments[0];
    printer->slots[let->slot].expression = value;
    if (value->kind == EXPRESSION_SUBQUERY && value->subquery->kind == SUBQUERY_ROW)
        put_row_against_subquery(printer, let);
    else if (is_simple_case(let))
        put_case_of(printer, let->arguments[1], let->arguments[0]);
    else
        put_operand(printer, let->arguments[1], let);
}

static void put_enclosed(Printer *printer, const char *open, const Expression *list,
                         const char *close) {
    put(printer, open);
    put_expressions(printer, list->arguments, list->argument_count);
    put(printer, close);
}

static void put_nullif(Printer *printer, const Expression *nullif) {
    printer->slots[nullif->slot].expression = nullif->arguments[0];
    put_enclosed(printer, "NULLIF(", nullif->arguments[1], ")");
}

static void put_keyword_list(Printer *printer, const Expression *list) {
    static const char *const openings[EXPRESSION_KIND_COUNT] = {
        [EXPRESSION_COALESCE] = "COALESCE(",
        [EXPRESSION_GREATEST] = "GREATEST(",
        [EXPRESSION_LEAST] = "LEAST(",
        [EXPRESSION_GROUPING] = "GROUPING(",
    };
    put_enclosed(printer, openings[list->kind], list, ")");
}

static void put_row(Printer *printer, const Expression *row) {
    put(printer, "ROW(");
    for (int i = 0; i < row->argument_count; i++) {
        put(printer, i ? ", " : "");
        put_list_item(printer, row->arguments[i]);
    }
    put(printer, ")");
    if (row->type != &type_record)
        put_type_suffix(printer, row);
}

/* The source, if the expression is what `source.*` binds to. On the nullable side of a join that is
 * a row inside a test of whether there is one. */
static const Source *whole_row_source(const Expression *row) {
    if (row->kind == EXPRESSION_CASE && row->argument_count == 3 &&
        row->arguments[0]->kind == EXPRESSION_IS && row->arguments[2]->kind == EXPRESSION_ROW) {
        const Expression *marker = row->arguments[0]->arguments[0];
        bool is_marker = marker->kind == EXPRESSION_ROW ||
                         (marker->kind == EXPRESSION_SLOT && marker->column.index == COLUMN_CTID);
        bool gives_null =
            row->arguments[1]->kind == EXPRESSION_CONSTANT && row->arguments[1]->constant.is_null;
        row = is_marker && gives_null ? row->arguments[2] : row;
    }
    if (row->kind != EXPRESSION_ROW || !row->is_whole_row || !row->argument_count)
        return NULL;
    for (int i = 0; i < row->argument_count; i++)
        if (row->arguments[i]->kind != EXPRESSION_SLOT ||
            row->arguments[i]->column.source != row->arguments[0]->column.source)
            return NULL;
    return row->arguments[0]->column.source;
}

bool expression_is_whole_row(const Expression *expression) {
    return whole_row_source(expression);
}

static void put_whole_row(Printer *printer, const Source *source) {
    const char *name = printer->slots[source->first_slot].relation;
    put_identifier(printer, name ? name : printer_table(printer, source->table)->object.name);
    put(printer, ".*");
}

void put_list_item(Printer *printer, const Expression *expression) {
    put_expression(printer, expression);
    if (expression_is_whole_row(expression))
        put_type_suffix(printer, expression);
}

static void put_array(Printer *printer, const Expression *array) {
    put_enclosed(printer, "ARRAY[", array, "]");
    if (!array->argument_count)
        put_type_suffix(printer, array);
}

static void put_wrapped_if(Printer *printer, const Expression *expression, bool wraps) {
    put(printer, wraps ? "(" : "");
    put_expression(printer, expression);
    put(printer, wraps ? ")" : "");
}

static const char *field_name(Printer *printer, const Expression *record, int field) {
    const Type *type = type_base(record->type);
    if (type->kind == KIND_COMPOSITE)
        return ((const RecordFields *)type->details)->names[field];
    if (record->kind == EXPRESSION_ROW && record->names)
        return record->names[field];
    if (record->builtin && record->builtin->user && record->builtin->user->result_fields)
        return function_by_oid(printer->session, printer->arena, record->builtin->oid)
            ->user->result_fields->names[field];
    if (record->builtin && record->builtin->set && record->builtin->set->columns)
        return record->builtin->set->columns[field].name;
    return arena_format(printer->arena, "f%d", field + 1);
}

static void put_field(Printer *printer, const Expression *selection) {
    const Expression *record = printer_resolve(printer, selection->arguments[0]);
    put_wrapped_if(printer, record,
                   record->kind != EXPRESSION_FIELD && record->kind != EXPRESSION_SUBSCRIPT);
    put(printer, ".");
    put_identifier(printer, field_name(printer, record, selection->field));
}

static void put_subscripts(Printer *printer, const Expression *access) {
    const Expression *container = printer_resolve(printer, access->arguments[0]);
    Subscripts subscripts = access->subscripts;
    put_wrapped_if(printer, container,
                   container->kind != EXPRESSION_SLOT && container->kind != EXPRESSION_FIELD);
    int bounds = subscripts.is_slice ? 2 : 1;
    for (int i = 0; i < subscripts.count * bounds; i++) {
        put(printer, i % bounds ? ":" : "[");
        if (!(subscripts.omitted_bounds >> (i + 1) & 1))
            put_uncast(printer, access->arguments[i + 1]);
        put(printer, i % bounds == bounds - 1 ? "]" : "");
    }
}

static void put_current_of(Printer *printer, const Expression *test) {
    put(printer, "CURRENT OF ");
    put_identifier(printer, test->cursor_name);
}

static void (*const forms[EXPRESSION_KIND_COUNT])(Printer *, const Expression *) = {
    [EXPRESSION_CONSTANT] = put_labelled_constant,
    [EXPRESSION_PARAMETER] = put_parameter,
    [EXPRESSION_SLOT] = put_slot,
    [EXPRESSION_CALL] = put_call_or_operation,
    [EXPRESSION_COMPARE] = put_call_or_operation,
    [EXPRESSION_DISTINCT] = put_distinct,
    [EXPRESSION_QUANTIFIED] = put_quantified,
    [EXPRESSION_CAST] = put_cast,
    [EXPRESSION_TYPMOD] = put_cast,
    [EXPRESSION_DOMAIN] = put_cast,
    [EXPRESSION_AND] = put_junction,
    [EXPRESSION_OR] = put_junction,
    [EXPRESSION_NOT] = put_not,
    [EXPRESSION_IS] = put_is,
    [EXPRESSION_LET] = put_let,
    [EXPRESSION_CASE] = put_case,
    [EXPRESSION_NULLIF] = put_nullif,
    [EXPRESSION_COALESCE] = put_keyword_list,
    [EXPRESSION_GREATEST] = put_keyword_list,
    [EXPRESSION_LEAST] = put_keyword_list,
    [EXPRESSION_ROW] = put_row,
    [EXPRESSION_ARRAY] = put_array,
    [EXPRESSION_FIELD] = put_field,
    [EXPRESSION_SUBSCRIPT] = put_subscripts,
    [EXPRESSION_SUBQUERY] = put_subquery,
    [EXPRESSION_CURRENT_OF] = put_current_of,
    [EXPRESSION_AGGREGATE] = put_aggregate,
    [EXPRESSION_GROUPING] = put_keyword_list,
    [EXPRESSION_WINDOW] = put_aggregate,
    [EXPRESSION_SET_CALL] = put_call,
};

void put_expression(Printer *printer, const Expression *expression) {
    stack_check();
    expression = printer_resolve(printer, expression);
    const Source *whole = whole_row_source(expression);
    if (whole)
        put_whole_row(printer, whole);
    else
        forms[expression->kind](printer, expression);
}

const char *print_formula(Session *session, Arena *arena, const Formula *formula,
                          PrintOptions options) {
    Printer printer = printer_start(session, arena, options, formula->slot_count);
    const Object *table = catalog_find(session->catalog, formula->table);
    printer.formula_table = table ? table->name : NULL;
    for (int i = 0; formula->first_new_column && i < formula->column_count; i++) {
        printer.slots[formula->first_column + i].relation = "old";
        printer.slots[formula->first_new_column + i].relation = "new";
    }
    put_uncast(&printer, formula->expression);
    return buffer_string(&printer.out);
}
