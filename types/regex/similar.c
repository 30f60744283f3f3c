#include "types/regex/similar.h"

#include "types/registry.h"
#include "types/text/strings.h"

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
    require_escape(escape, false);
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
    {1987, "similar_to_escape", {TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     similar_to_escape, "as a regular expression"},
    {1986, "similar_to_escape", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     similar_to_escape, "as a regular expression"},
    {0},
};
/* clang-format on */

const Family similar_family = {.builtins = builtins};
