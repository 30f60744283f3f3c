/* executor/print/call.c: calls of functions and aggregates, and SQL's own spellings of them. */
#include "executor/print/printer.h"
#include "executor/routine/function.h"
#include "types/text.h"

/* A digit stands for that argument, `@` and a digit for one that is an operand, and `#` for the
 * first as a bare word. */
static const struct {
    const char *name;
    int argument_count;
    const char *pattern;
} spellings[] = {
    {"extract", 2, "EXTRACT(# FROM 1)"},
    {"timezone", 2, "(@1 AT TIME ZONE @0)"},
    {"overlaps", 4, "((0, 1) OVERLAPS (2, 3))"},
    {"position", 2, "POSITION((1) IN (0))"},
    {"substring", 2, "SUBSTRING(0 FROM 1)"},
    {"substring", 3, "SUBSTRING(0 FROM 1 FOR 2)"},
    {"overlay", 3, "OVERLAY(0 PLACING 1 FROM 2)"},
    {"overlay", 4, "OVERLAY(0 PLACING 1 FROM 2 FOR 3)"},
    {"btrim", 1, "TRIM(BOTH FROM 0)"},
    {"btrim", 2, "TRIM(BOTH 1 FROM 0)"},
    {"ltrim", 1, "TRIM(LEADING FROM 0)"},
    {"ltrim", 2, "TRIM(LEADING 1 FROM 0)"},
    {"rtrim", 1, "TRIM(TRAILING FROM 0)"},
    {"rtrim", 2, "TRIM(TRAILING 1 FROM 0)"},
};

static void put_word(Printer *printer, const Expression *word) {
    const char *text =
        word->kind == EXPRESSION_CONSTANT ? value_to_string(printer->arena, word->constant) : "";
    if (*text && !text[strspn(text, "abcdefghijklmnopqrstuvwxyz_")])
        put(printer, text);
    else
        put_constant(printer, word, false);
}

static void put_pattern(Printer *printer, const Expression *call, const char *pattern) {
    for (; *pattern; pattern++) {
        if (*pattern == '#')
            put_word(printer, call->arguments[0]);
        else if (*pattern == '@')
            put_operand(printer, call->arguments[*++pattern - '0'], call);
        else if (*pattern >= '0' && *pattern <= '9')
            put_expression(printer, call->arguments[*pattern - '0']);
        else
            buffer_append_byte(&printer->out, *pattern);
    }
}

static bool is_sql_value(const Expression *call) {
    return call->kind == EXPRESSION_CALL && call->is_sql_syntax && !call->argument_count;
}

bool put_sql_value(Printer *printer, const Expression *expression) {
    bool has_precision = expression->kind == EXPRESSION_TYPMOD && expression->cast.is_explicit;
    const Expression *call = has_precision ? expression->arguments[0] : expression;
    if (!is_sql_value(call) || (has_precision && !strstr(call->builtin->name, "time")))
        return false;
    Value word = text_upper(printer->arena, value_string(call->builtin->name));
    buffer_append(&printer->out, word.bytes, word.length);
    if (has_precision)
        buffer_format(&printer->out, "(%d)", expression->typmod);
    return true;
}

static void put_function_name(Printer *printer, const Builtin *builtin) {
    if (builtin->user) /* It may have been renamed since it was bound. */
        builtin = function_by_oid(printer->session, printer->arena, builtin->oid);
    if (builtin->schema &&
        (printer->options.is_for_storage || !builtin_is_visible(printer->session, builtin))) {
        put_identifier(printer, builtin->schema);
        put(printer, ".");
    }
    put_identifier(printer, builtin->name);
    put(printer, "(");
}

void put_call(Printer *printer, const Expression *call) {
    if (put_sql_value(printer, call))
        return;
    bool is_spelled = call->kind == EXPRESSION_CALL && call->is_sql_syntax;
    for (size_t i = 0; is_spelled && i < COUNT_OF(spellings); i++) {
        if (spellings[i].argument_count == call->argument_count &&
            strcmp(spellings[i].name, call->builtin->name) == 0) {
            put_pattern(printer, call, spellings[i].pattern);
            return;
        }
    }
    put_function_name(printer, call->builtin);
    for (int i = 0; i < call->argument_count; i++) {
        put(printer, i ? ", " : "");
        put(printer, call->is_variadic && i == call->argument_count - 1 ? "VARIADIC " : "");
        const char *const *names = call->builtin->user ? call->builtin->user->written_names : NULL;
        if (names && names[i]) {
            put_identifier(printer, names[i]);
            put(printer, " => ");
        }
        put_expression(printer, call->arguments[i]);
    }
    put(printer, ")");
}

bool expression_looks_like_call(const Expression *expression) {
    ExpressionKind kind = expression->kind;
    if (kind == EXPRESSION_CALL)
        return !builtin_is_operator(expression->builtin);
    return kind == EXPRESSION_NULLIF || kind == EXPRESSION_COALESCE ||
           kind == EXPRESSION_GREATEST || kind == EXPRESSION_LEAST || kind >= EXPRESSION_AGGREGATE;
}

void put_sort_order(Printer *printer, KeyOrder order) {
    put(printer, order.is_descending ? " DESC" : "");
    if (order.has_nulls_first != order.is_descending)
        put(printer, order.has_nulls_first ? " NULLS FIRST" : " NULLS LAST");
}

void put_sort_key(Printer *printer, const Expression *key, KeyOrder order) {
    key = printer_resolve(printer, key);
    bool wraps = key->kind != EXPRESSION_SLOT && key->kind != EXPRESSION_CONSTANT &&
                 (printer->options.is_pretty || expression_looks_like_call(key) ||
                  key->kind == EXPRESSION_CAST);
    put(printer, wraps ? "(" : "");
    put_expression(printer, key);
    put(printer, wraps ? ")" : "");
    put_sort_order(printer, order);
}

void put_aggregate(Printer *printer, const Expression *call) {
    const AggregateCall *aggregate = call->aggregate;
    put_function_name(printer, call->builtin);
    put(printer, aggregate->is_distinct ? "DISTINCT " : "");
    put(printer, !aggregate->argument_count && !aggregate->order_count && call->builtin->aggregate
                     ? "*"
                     : "");
    put_expressions(printer, call->arguments, aggregate->argument_count);
    for (int i = 0; i < aggregate->order_count; i++) {
        put(printer, i                            ? ", "
                     : aggregate->is_within_group ? ") WITHIN GROUP (ORDER BY "
                                                  : " ORDER BY ");
        put_sort_key(printer, call->arguments[aggregate->argument_count + i], aggregate->orders[i]);
    }
    put(printer, ")");
    if (aggregate->has_filter) {
        put(printer, " FILTER (WHERE ");
        put_uncast(printer, call->arguments[call->argument_count - 1]);
        put(printer, ")");
    }
    if (aggregate->window)
        put_over(printer, aggregate->window);
}
