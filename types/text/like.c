/* LIKE, ILIKE, and the operators by which PostgreSQL's indexes serve them.
 *
 * The escape is always a backslash here: like_escape rewrites any other. */
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/text/strings.h"

/* After a mismatch only the latest % has to take more: whatever an earlier one could take, it can
 * take too. So there is no recursion, and no pattern costs more than the product of the lengths. */
static bool matches(Value string, Value pattern, bool is_binary) {
    const char *next = string.bytes, *end = next + string.length;
    const char *rule = pattern.bytes, *rules_end = rule + pattern.length;
    const char *retry_rule = NULL, *retry_next = NULL;
    while (next < end) {
        if (rule < rules_end && *rule == '%') {
            retry_rule = ++rule;
            retry_next = next;
            if (rule == rules_end)
                return true;
        } else if (rule < rules_end && *rule == '_') {
            rule++;
            next += unit_length(next, is_binary);
        } else if (rule < rules_end && *rule == '\\' && ++rule == rules_end) {
            raise_error(SQLSTATE_INVALID_ESCAPE_SEQUENCE,
                        "LIKE pattern must not end with escape character");
        } else if (rule < rules_end && *rule == *next) {
            rule++;
            next++;
        } else if (retry_rule) {
            interrupt_check();
            rule = retry_rule;
            next = retry_next += unit_length(retry_next, is_binary);
        } else {
            return false;
        }
    }
    while (rule < rules_end && *rule == '%')
        rule++;
    return rule == rules_end;
}

Value like_fixed_prefix(Arena *arena, Value pattern, bool *is_exact) {
    Buffer prefix = {.arena = arena};
    size_t i = 0;
    for (; i < pattern.length && pattern.bytes[i] != '%' && pattern.bytes[i] != '_'; i++) {
        if (pattern.bytes[i] == '\\' && i + 1 == pattern.length)
            break;
        i += pattern.bytes[i] == '\\';
        buffer_append_byte(&prefix, pattern.bytes[i]);
    }
    *is_exact = i == pattern.length;
    return value_from_buffer(&prefix);
}

static Value like(const Call *call) {
    return value_bool(matches(call->arguments[0], call->arguments[1], call_is_binary(call)));
}

static Value not_like(const Call *call) {
    return value_bool(!like(call).integer);
}

static Value ilike(const Call *call) {
    return value_bool(matches(text_lower(call->arena, call->arguments[0]),
                              text_lower(call->arena, call->arguments[1]), false));
}

static Value not_ilike(const Call *call) {
    return value_bool(!ilike(call).integer);
}

void require_escape(Value escape, bool is_binary) {
    if (escape.length && escape.length != unit_length(escape.bytes, is_binary))
        error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_ESCAPE_SEQUENCE,
                             .message = "invalid escape string",
                             .hint = "Escape string must be empty or one character."});
}

static Value like_escape(const Call *call) {
    Value pattern = call->arguments[0], escape = call->arguments[1];
    require_escape(escape, call_is_binary(call));
    Buffer out = {.arena = call->arena};
    bool is_escaped = false;
    for (size_t i = 0, size; i < pattern.length; i += size) {
        size = unit_length(pattern.bytes + i, call_is_binary(call));
        Value unit = value_bytes(pattern.bytes + i, size);
        bool is_escape = !is_escaped && bytes_equal(unit, escape);
        if (is_escape || (!is_escaped && *unit.bytes == '\\'))
            buffer_append_byte(&out, '\\');
        if (!is_escape)
            buffer_append_value(&out, unit);
        is_escaped = is_escape;
    }
    return value_from_buffer(&out);
}

/* PostgreSQL's operators for byte order, which here is the only order. */
static int byte_order(const Call *call) {
    const Type *type = call->argument_types[0];
    return type->methods->compare(type, call->arguments[0], call->arguments[1]);
}

static Value bytes_less(const Call *call) {
    return value_bool(byte_order(call) < 0);
}

static Value bytes_less_equal(const Call *call) {
    return value_bool(byte_order(call) <= 0);
}

static Value bytes_greater_equal(const Call *call) {
    return value_bool(byte_order(call) >= 0);
}

static Value bytes_greater(const Call *call) {
    return value_bool(byte_order(call) > 0);
}

/* clang-format off */
static const Builtin builtins[] = {
    {1209, "~~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, like, "LIKE"},
    {1207, "~~", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, like, "LIKE"},
    {1211, "~~", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, like, "LIKE"},
    {2016, "~~", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BOOL, IMMUTABLE, STRICT, like, "LIKE"},
    {1210, "!~~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, not_like, "NOT LIKE"},
    {1208, "!~~", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, not_like, "NOT LIKE"},
    {1212, "!~~", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, not_like, "NOT LIKE"},
    {2017, "!~~", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BOOL, IMMUTABLE, STRICT, not_like, "NOT LIKE"},
    {1627, "~~*", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, ilike, "ILIKE"},
    {1625, "~~*", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, ilike, "ILIKE"},
    {1629, "~~*", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, ilike, "ILIKE"},
    {1628, "!~~*", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, not_ilike, "NOT ILIKE"},
    {1626, "!~~*", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, not_ilike, "NOT ILIKE"},
    {1630, "!~~*", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, not_ilike, "NOT ILIKE"},
    {1569, "like", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, like, "LIKE"},
    {1570, "notlike", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, not_like, "NOT LIKE"},
    {1637, "like_escape", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     like_escape, "makes a backslash the escape"},
    {2009, "like_escape", {TYPE_BYTEA, TYPE_BYTEA}, TYPE_BYTEA, IMMUTABLE, STRICT,
     like_escape, "makes a backslash the escape"},
    {2314, "~<~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, bytes_less, "sorts before"},
    {2315, "~<=~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_less_equal, "does not sort after"},
    {2317, "~>=~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater_equal, "does not sort before"},
    {2318, "~>~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater, "sorts after"},
    {2326, "~<~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_less, "sorts before"},
    {2327, "~<=~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_less_equal, "does not sort after"},
    {2329, "~>=~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater_equal, "does not sort before"},
    {2330, "~>~", {TYPE_BPCHAR, TYPE_BPCHAR}, TYPE_BOOL, IMMUTABLE, STRICT,
     bytes_greater, "sorts after"},
    {0},
};
/* clang-format on */

const Family like_family = {NULL, builtins};
