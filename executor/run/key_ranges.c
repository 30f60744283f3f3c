/* Turning the keys of an index scan into ranges of bytes. */
#include <stdlib.h>

#include "executor/run/operator.h"
#include "types/array.h"

Choices evaluate_choices(const KeyMatch *match, Context *context) {
    if (match->kind == KEY_EQUALS) {
        Value only = evaluate(match->value, context);
        return (Choices){match->value->type, arena_copy(context->arena, &only, sizeof only), 1};
    }
    if (match->kind == KEY_IN_SUBQUERY) {
        List members = subquery_members(match->value, context);
        Value *values = ARENA_ARRAY(context->arena, Value, members.count);
        for (int i = 0; i < members.count; i++)
            values[i] = *(const Value *)members.items[i];
        return (Choices){match->value->arguments[1]->arguments[1]->type, values, members.count};
    }
    Value array = evaluate(match->value, context);
    Choices choices = {match->value->type->element};
    if (!array.is_null)
        choices.values = array_unpack(context->arena, array, &choices.count);
    return choices;
}

/* The keys on either side of the list's column, and the bounds' keys, are made once. */
typedef struct Parts {
    Buffer before, after;
    const KeyMatch *list;
    KeyOrder list_order;
    Buffer low, high; /* What follows the matched columns. */
} Parts;

/* Returns false if the value is null, which nothing equals. */
static bool append_value(Buffer *key, const Expression *expression, KeyOrder order,
                         Context *context) {
    Value value = evaluate(expression, context);
    key_append_column(key, expression->type, value, order);
    return !value.is_null;
}

static bool make_bounds(const IndexAccess *access, Context *context, Parts *parts) {
    if (!access->lower.value && !access->upper.value) {
        bool is_one_key = access->match_count == access->index->key_count;
        buffer_append_byte(&parts->high, is_one_key ? 0 : KEY_AFTER_ALL);
        return true;
    }
    KeyOrder order = access->index->columns[access->match_count].order;
    KeyBound first = order.is_descending ? access->upper : access->lower;
    KeyBound last = order.is_descending ? access->lower : access->upper;
    if (!first.value)
        buffer_append_byte(&parts->low, KEY_NOT_NULL);
    else if (!append_value(&parts->low, first.value, order, context))
        return false;
    else if (!first.is_inclusive)
        buffer_append_byte(&parts->low, KEY_AFTER_ALL);
    if (!last.value)
        buffer_append_byte(&parts->high, KEY_NOT_NULL + 1);
    else if (!append_value(&parts->high, last.value, order, context))
        return false;
    else if (last.is_inclusive)
        buffer_append_byte(&parts->high, KEY_AFTER_ALL);
    return key_compare(key_from_buffer(&parts->low), key_from_buffer(&parts->high)) < 0;
}

static bool make_parts(const IndexAccess *access, Context *context, Parts *parts) {
    for (int i = 0; i < access->match_count; i++) {
        const KeyMatch *match = &access->matches[i];
        KeyOrder order = access->index->columns[i].order;
        Buffer *key = parts->list ? &parts->after : &parts->before;
        if (match->kind == KEY_IS_NULL) {
            key_append_column(key, NULL, value_null(), order);
        } else if (match->kind != KEY_EQUALS) {
            parts->list = match;
            parts->list_order = order;
        } else if (!append_value(key, match->value, order, context)) {
            return false;
        }
    }
    return make_bounds(access, context, parts);
}

static Key concatenate(Arena *arena, const Buffer *prefix, const Buffer *suffix) {
    if (suffix->length == 0)
        return key_from_buffer(prefix);
    char *bytes = arena_allocate(arena, prefix->length + suffix->length);
    memcpy(mempcpy(bytes, key_from_buffer(prefix).bytes, prefix->length), suffix->bytes,
           suffix->length);
    return (Key){bytes, prefix->length + suffix->length};
}

static KeyRange range_under(Arena *arena, const Buffer *prefix, const Parts *parts) {
    return (KeyRange){concatenate(arena, prefix, &parts->low),
                      concatenate(arena, prefix, &parts->high)};
}

static int compare_ranges(const void *left, const void *right) {
    return key_compare(((const KeyRange *)left)->low, ((const KeyRange *)right)->low);
}

static int compare_ranges_backward(const void *left, const void *right) {
    return compare_ranges(right, left);
}

const KeyRange *evaluate_key_ranges(const IndexAccess *access, Context *context, int *count) {
    Arena *arena = context->arena;
    Parts parts = {{arena}, {arena}, .low = {arena}, .high = {arena}};
    *count = 0;
    if (!make_parts(access, context, &parts))
        return NULL;
    Choices choices = parts.list ? evaluate_choices(parts.list, context) : (Choices){.count = 1};
    KeyRange *ranges = arena_allocate(arena, (size_t)choices.count * sizeof *ranges);
    if (!parts.list) {
        ranges[(*count)++] = range_under(arena, &parts.before, &parts);
        return ranges;
    }
    size_t made = 0;
    for (int i = 0; i < choices.count; i++) {
        if (choices.values[i].is_null)
            continue;
        Buffer prefix = {arena};
        buffer_append(&prefix, parts.before.bytes, parts.before.length);
        key_append_column(&prefix, choices.type, choices.values[i], parts.list_order);
        buffer_append(&prefix, parts.after.bytes, parts.after.length);
        ranges[made++] = range_under(arena, &prefix, &parts);
    }
    qsort(ranges, made, sizeof *ranges,
          access->is_backward ? compare_ranges_backward : compare_ranges);
    for (size_t i = 0; i < made; i++)
        if (i == 0 || !key_equals(ranges[i].low, ranges[i - 1].low))
            ranges[(*count)++] = ranges[i];
    return ranges;
}
