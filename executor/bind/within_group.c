/* Aggregates WITHIN GROUP. A builtin's arguments are the direct ones, then the ordered ones. */
#include "executor/bind/binder.h"

void check_within_group(const CallSyntax *syntax, const Expression *call) {
    const Builtin *builtin = call->builtin;
    bool is_ordered_set = builtin->aggregate && builtin->aggregate->of_ordered_set;
    if (is_ordered_set && syntax->within_group && syntax->over)
        raise_error_at(call->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "OVER is not supported for ordered-set aggregate %s", builtin->name);
    if (is_ordered_set == syntax->within_group)
        return;
    raise_error_at(
        call->position, SQLSTATE_WRONG_OBJECT_TYPE,
        is_ordered_set       ? "WITHIN GROUP is required for ordered-set aggregate %s"
        : builtin->aggregate ? "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP"
        : builtin->window    ? "window function %s cannot have WITHIN GROUP"
                             : "WITHIN GROUP specified, but %s is not an aggregate function",
        builtin->name);
}

/* One that is variadic places a hypothetical row, so it has a direct argument for each key. */
bool fits_within_group(const CallSyntax *syntax, const Builtin *builtin) {
    if (!syntax->within_group || !builtin->aggregate || !builtin->aggregate->of_ordered_set)
        return true;
    return syntax->order_by.count == (builtin->flags & VARIADIC ? syntax->arguments.count : 1);
}

static void match_hypothetical_row(Binder *binder, Expression *call, int width) {
    for (int i = 0; i < width; i++) {
        Expression *pair[] = {call->arguments[width + i], call->arguments[i]};
        int32_t typmod;
        coerce_to_common_type(binder, pair, 2, "WITHIN GROUP", &typmod);
        call->arguments[width + i] = pair[0];
        call->arguments[i] = pair[1];
    }
}

AggregateCall form_within_group(Binder *binder, const CallSyntax *syntax, Expression *call) {
    int order_count = syntax->order_by.count, direct_count = call->argument_count - order_count;
    if (call->builtin->flags & VARIADIC)
        match_hypothetical_row(binder, call, order_count);
    KeyOrder *orders = ARENA_ARRAY(binder->arena, KeyOrder, order_count);
    for (int i = 0; i < order_count; i++) {
        require_order(binder, call->arguments[direct_count + i], "ordering");
        orders[i] = bind_sort_order(binder, syntax->order_by.items[i]);
    }
    return (AggregateCall){direct_count, order_count, orders, .is_within_group = true};
}
