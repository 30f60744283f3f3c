/* Window definitions, and the calls that are computed over them. */
#include "executor/bind/binder.h"

static void add_window_key(Binder *binder, Window *window, const Syntax *syntax, KeyOrder order,
                           const char *operator_kind) {
    Expression *value =
        coerce_unknown_to_text(binder, bind_in_clause(binder, syntax, CLAUSE_WINDOW));
    require_order(binder, value, operator_kind);
    WindowKey key = {value, order};
    list_append(binder->arena, &window->keys, arena_copy(binder->arena, &key, sizeof key));
}

static Window *find_window(const Query *query, const char *name) {
    for (int i = 0; i < query->windows.count; i++) {
        Window *window = query->windows.items[i];
        if (window->syntax->name && strcmp(window->syntax->name, name) == 0)
            return window;
    }
    return NULL;
}

static Window *require_window(const Query *query, const WindowSyntax *syntax) {
    Window *window = find_window(query, syntax->base);
    if (!window)
        raise_error_at(syntax->position, SQLSTATE_UNDEFINED_OBJECT, "window \"%s\" does not exist",
                       syntax->base);
    return window;
}

static void inherit_keys(Binder *binder, Window *window) {
    const WindowSyntax *syntax = window->syntax;
    const Window *base = require_window(binder->scope->query, syntax);
    bool has_two_orders = syntax->order_by.count && base->keys.count > base->partition_count;
    if (syntax->partition_by.count || has_two_orders)
        raise_error_at(syntax->position, SQLSTATE_WINDOWING_ERROR,
                       "cannot override %s clause of window \"%s\"",
                       syntax->partition_by.count ? "PARTITION BY" : "ORDER BY", syntax->base);
    if (base->syntax->has_frame)
        raise_error_at(syntax->position, SQLSTATE_WINDOWING_ERROR,
                       "cannot copy window \"%s\" because it has a frame clause", syntax->base);
    window->keys = list_copy(binder->arena, base->keys);
    window->partition_count = base->partition_count;
}

/* The type of a distance between two values of this one, or NULL if there is none. */
static const Type *distance_type(const Type *key) {
    switch (key->oid) {
    case TYPE_INT2:
    case TYPE_INT4:
    case TYPE_INT8:
        return &type_int8;
    case TYPE_FLOAT4:
    case TYPE_FLOAT8:
        return &type_float8;
    case TYPE_NUMERIC:
        return &type_numeric;
    default:
        return key->category == CATEGORY_DATETIME || key == &type_interval ? &type_interval : NULL;
    }
}

static Expression *coerce_to_distance(Binder *binder, const Window *window, Expression *offset) {
    const Type *key = type_base(window_key(window, window->partition_count)->value->type);
    const Type *type = distance_type(key);
    if (!type)
        raise_error_at(offset->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s",
                       describe_type(binder, key));
    if (type == &type_int8 && (offset->type == &type_int4 || offset->type == &type_int2))
        return offset;
    Expression *distance = try_coerce(binder, offset, type, NO_TYPMOD, CAST_IMPLICIT);
    if (!distance)
        error_raise(&(Error){.sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                             .message = error_format(
                                 "RANGE with offset PRECEDING/FOLLOWING is not supported for "
                                 "column type %s and offset type %s",
                                 describe_type(binder, key), describe_type(binder, offset->type)),
                             .hint = "Cast the offset value to an appropriate type.",
                             .position = offset->position});
    return distance;
}

static Expression *bind_offset(Binder *binder, const Window *window, const Syntax *syntax) {
    if (!syntax)
        return NULL;
    FrameUnit unit = window->syntax->unit;
    if (unit == FRAME_RANGE && window->keys.count != window->partition_count + 1)
        raise_error_at(
            window->syntax->position, SQLSTATE_WINDOWING_ERROR,
            "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column");
    const char *name = frame_unit_name(unit);
    Expression *offset =
        bind_without_own_columns(binder, syntax, (Clause)(CLAUSE_FRAME_RANGE + unit), name);
    return unit == FRAME_RANGE ? coerce_to_distance(binder, window, offset)
                               : coerce_argument(binder, offset, &type_int8, name);
}

static Window *bind_window(Binder *binder, const WindowSyntax *syntax) {
    Window *window = ARENA_NEW(binder->arena, Window);
    window->syntax = syntax;
    window->partition_count = syntax->partition_by.count;
    if (syntax->base)
        inherit_keys(binder, window);
    for (int i = 0; i < syntax->partition_by.count; i++)
        add_window_key(binder, window, syntax->partition_by.items[i], (KeyOrder){0}, "equality");
    for (int i = 0; i < syntax->order_by.count; i++) {
        const SortSyntax *sort = syntax->order_by.items[i];
        add_window_key(binder, window, sort->expression, bind_sort_order(binder, sort), "ordering");
    }
    if (syntax->unit == FRAME_GROUPS && window->keys.count == window->partition_count)
        raise_error_at(syntax->position, SQLSTATE_WINDOWING_ERROR,
                       "GROUPS mode requires an ORDER BY clause");
    window->start_offset = bind_offset(binder, window, syntax->start_offset);
    window->end_offset = bind_offset(binder, window, syntax->end_offset);
    return window;
}

void bind_window_clause(Binder *binder, List syntaxes) {
    Query *query = binder->scope->query;
    for (int i = 0; i < syntaxes.count; i++) {
        const WindowSyntax *syntax = syntaxes.items[i];
        if (find_window(query, syntax->name))
            raise_error_at(syntax->position, SQLSTATE_WINDOWING_ERROR,
                           "window \"%s\" is already defined", syntax->name);
        list_append(binder->arena, &query->windows, bind_window(binder, syntax));
    }
}

static bool offsets_equal(const Expression *one, const Expression *other) {
    return one && other ? expression_equals(one, other) : one == other;
}

static bool windows_equal(const Window *one, const Window *other) {
    const WindowSyntax *left = one->syntax, *right = other->syntax;
    return one->partition_count == other->partition_count && one->keys.count == other->keys.count &&
           window_order_follows_from(one, other) && left->unit == right->unit &&
           left->start == right->start && left->end == right->end &&
           left->exclusion == right->exclusion &&
           offsets_equal(one->start_offset, other->start_offset) &&
           offsets_equal(one->end_offset, other->end_offset);
}

/* Calls over equal windows share one, and so one pass over the rows. */
static const Window *window_for(Binder *binder, const WindowSyntax *syntax) {
    Query *query = binder->scope->query;
    if (syntax->is_reference)
        return require_window(query, syntax);
    Window *window = bind_window(binder, syntax);
    for (int i = 0; i < query->windows.count; i++)
        if (windows_equal(query->windows.items[i], window))
            return query->windows.items[i];
    list_append(binder->arena, &query->windows, window);
    return window;
}

void raise_not_for_windows(const char *function, int position) {
    raise_error_at(position, SQLSTATE_WRONG_OBJECT_TYPE,
                   "OVER specified, but %s is not a window function nor an aggregate function",
                   function);
}

static void check_form(const CallSyntax *syntax, const Expression *call) {
    const Builtin *builtin = call->builtin;
    if (!builtin->aggregate && !builtin->window)
        raise_not_for_windows(builtin->name, call->position);
    if (builtin->aggregate)
        require_star_or_arguments(syntax, call);
    const char *refusal = syntax->distinct ? "DISTINCT is not implemented for window functions"
                          : syntax->order_by.count
                              ? "aggregate ORDER BY is not implemented for window functions"
                          : syntax->filter && builtin->window
                              ? "FILTER is not implemented for non-aggregate window functions"
                              : NULL;
    if (refusal)
        raise_error_at(call->position, SQLSTATE_FEATURE_NOT_SUPPORTED, "%s", refusal);
    for (int i = 0; i < call->argument_count; i++) {
        Expression *argument = call->arguments[i];
        if (expression_contains(argument, EXPRESSION_WINDOW))
            raise_error_at(argument->position, SQLSTATE_WINDOWING_ERROR,
                           "window function calls cannot be nested");
        if (expression_contains(argument, EXPRESSION_SET_CALL))
            raise_error_at(argument->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "window function calls cannot contain set-returning function calls");
    }
}

Expression *finish_window_call(Binder *binder, const CallSyntax *syntax, Expression *call) {
    if (!syntax->over)
        raise_error_at(call->position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "window function %s requires an OVER clause", call->builtin->name);
    check_form(syntax, call);
    const ClauseRules *rules = clause_rules(binder->scope->clause);
    if (!rules->allows_windows)
        raise_error_at(call->position, SQLSTATE_WINDOWING_ERROR,
                       "window functions are not allowed in %s", rules->name);
    call->kind = EXPRESSION_WINDOW;
    add_aggregate_modifiers(binder, syntax, call)->window = window_for(binder, syntax->over);
    call->slot = binder_new_slots(binder, 1);
    return call;
}

static Visit collect_window_call(Expression *expression, void *argument) {
    if (expression->kind != EXPRESSION_WINDOW)
        return VISIT_ARGUMENTS;
    Binder *binder = argument;
    list_append(binder->arena, &binder->scope->query->window_calls, expression);
    return VISIT_SKIP;
}

void collect_window_calls(Binder *binder) {
    const Query *query = binder->scope->query;
    for (int i = 0; query->windows.count && i < query->targets.count; i++)
        expression_walk(query_target(query, i)->expression, collect_window_call, binder);
}
