/* LIKE and ILIKE. The escape is always a backslash here: like_escape rewrites any other. */
#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/registry.h"
#include "types/text/strings.h"

static size_t unit_length(const char *unit, bool is_binary) {
    return is_binary ? 1 : utf8_character_length(*unit);
}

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

bool like_matches(Value text, Value pattern) {
    return matches(text, pattern, false);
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
    return value_bool(like_matches(text_lower(call->arena, call->arguments[0]),
                                   text_lower(call->arena, call->arguments[1])));
}

static Value not_ilike(const Call *call) {
    return value_bool(!ilike(call).integer);
}

static void check_escape(Value escape, bool is_binary) {
    if (escape.length && escape.length != unit_length(escape.bytes, is_binary))
        error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_ESCAPE_SEQUENCE,
                             .message = "invalid escape string",
                             .hint = "Escape string must be empty or one character."});
}

static Value like_escape(const Call *call) {
    Value pattern = call->arguments[0], escape = call->arguments[1];
    check_escape(escape, call_is_binary(call));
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

/* Turns a SIMILAR TO pattern into a regular expression. */
typedef struct SimilarWriter {
    Buffer out;
    int separator_count;
    int bracket_depth;
    size_t first_member; /* Where in the output a "]" is a member of the brackets, not their end. */
} SimilarWriter;

static void write_escaped(SimilarWriter *writer, Value character) {
    /* Two escaped quotes mark what SUBSTRING returns. The part before is as short as can be. */
    static const char *const separators[] = {"){1,1}?(", "){1,1}(?:"};
    if (*character.bytes != '"' || writer->bracket_depth) {
        buffer_append_byte(&writer->out, '\\');
        buffer_append_value(&writer->out, character);
    } else if (writer->separator_count < (int)COUNT_OF(separators)) {
        buffer_append_string(&writer->out, separators[writer->separator_count++]);
    } else {
        raise_error(SQLSTATE_INVALID_USE_OF_ESCAPE_CHARACTER,
                    "SQL regular expression may not contain more than two escape-double-quote "
                    "separators");
    }
}

static void write_plain(SimilarWriter *writer, Value character) {
    static const char *const rewritten[UINT8_MAX + 1] = {
        ['%'] = ".*",  ['_'] = ".",   ['('] = "(?:", ['\\'] = "\\\\",
        ['.'] = "\\.", ['^'] = "\\^", ['$'] = "\\$",
    };
    uint8_t byte = (uint8_t)*character.bytes;
    bool is_first_member = writer->out.length == writer->first_member;
    if (rewritten[byte] && (!writer->bracket_depth || byte == '\\'))
        buffer_append_string(&writer->out, rewritten[byte]);
    else
        buffer_append_value(&writer->out, character);
    if ((byte == '[' && !writer->bracket_depth++) ||
        (byte == '^' && is_first_member && writer->out.bytes[writer->out.length - 2] == '['))
        writer->first_member = writer->out.length;
    else if (byte == ']' && writer->bracket_depth && !is_first_member)
        writer->bracket_depth--;
}

Value similar_to_regex(Arena *arena, Value pattern, Value escape) {
    check_escape(escape, false);
    SimilarWriter writer = {.out.arena = arena};
    buffer_append_string(&writer.out, "^(?:");
    bool is_escaped = false;
    for (size_t i = 0, size; i < pattern.length; i += size) {
        size = utf8_character_length(pattern.bytes[i]);
        Value character = value_bytes(pattern.bytes + i, size);
        bool is_escape = !is_escaped && bytes_equal(character, escape);
        if (is_escaped)
            write_escaped(&writer, character);
        else if (!is_escape)
            write_plain(&writer, character);
        is_escaped = is_escape;
    }
    buffer_append_string(&writer.out, ")$");
    return value_from_buffer(&writer.out);
}

static Value similar_to_escape(const Call *call) {
    return similar_to_regex(call->arena, call->arguments[0],
                            argument_or(call, 1, value_string("\\")));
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
    {1987, "similar_to_escape", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     similar_to_escape, "as a regular expression"},
    {1986, "similar_to_escape", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     similar_to_escape, "as a regular expression"},
    {0},
};
/* clang-format on */

const Family like_family = {NULL, builtins};
