/* The regular expression operators, and the regexp_ functions. */
#include "base/error.h"
#include "base/utf8.h"
#include "types/array.h"
#include "types/regex/matcher.h"
#include "types/regex/similar.h"
#include "types/registry.h"
#include "types/text/strings.h"

static bool test(const Call *call, RegexOptions options) {
    return regex_test(regex_compile(call, call->arguments[1], options), call->arguments[0]);
}

static Value matches(const Call *call) {
    return value_bool(test(call, (RegexOptions){0}));
}

static Value mismatches(const Call *call) {
    return value_bool(!matches(call).integer);
}

static Value matches_any_case(const Call *call) {
    return value_bool(test(call, (RegexOptions){.ignores_case = true}));
}

static Value mismatches_any_case(const Call *call) {
    return value_bool(!matches_any_case(call).integer);
}

static RegexOptions read_flags(const Call *call, int index) {
    Value flags = argument_or(call, index, value_string(""));
    RegexOptions options = {0};
    for (const char *flag = flags.bytes; flag < flags.bytes + flags.length; flag++)
        if (!regex_apply_flag(&options, *flag))
            raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                        "invalid regular expression option: \"%.*s\"",
                        (int)utf8_character_length(*flag), flag);
    return options;
}

static RegexOptions read_flags_but_global(const Call *call, int index, const char *function) {
    RegexOptions options = read_flags(call, index);
    if (options.is_global)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "%s() does not support the \"global\" option",
                    function);
    return options;
}

static _Noreturn void raise_invalid_parameter(const char *name, int64_t number) {
    raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid value for parameter \"%s\": %" PRId64,
                name, number);
}

/* An optional number, whose default is the least that it may be. */
static int64_t read_parameter(const Call *call, int index, const char *name, int64_t least) {
    int64_t number = argument_or(call, index, value_integer(least)).integer;
    if (number < least)
        raise_invalid_parameter(name, number);
    return number;
}

/* The start counts characters from 1. */
static RegexSearch start_search(const Call *call, RegexOptions options, int64_t start) {
    Value text = call->arguments[0];
    size_t skipped = (size_t)start - 1;
    bool is_past_end = skipped && skipped > utf8_count(text.bytes, text.length);
    return (RegexSearch){regex_compile(call, call->arguments[1], options), text,
                         is_past_end ? SIZE_MAX : utf8_skip(text.bytes, text.length, skipped)};
}

static Value regexp_like(const Call *call) {
    return value_bool(test(call, read_flags_but_global(call, 2, "regexp_like")));
}

static Value regexp_count(const Call *call) {
    int64_t start = read_parameter(call, 2, "start", 1), count = 0;
    RegexSearch search = start_search(call, read_flags_but_global(call, 3, "regexp_count"), start);
    while (regex_next(&search))
        count++;
    return value_integer(count);
}

/* For the arguments (text, pattern, start, n, ..., flags, subexpr). */
static Value find_chosen_group(const Call *call, int flags_index, const char *function) {
    int64_t start = read_parameter(call, 2, "start", 1);
    int64_t occurrence = read_parameter(call, 3, "n", 1);
    int64_t group = read_parameter(call, flags_index + 1, "subexpr", 0);
    RegexSearch search =
        start_search(call, read_flags_but_global(call, flags_index, function), start);
    for (; occurrence; occurrence--)
        if (!regex_next(&search))
            return value_null();
    return regex_group(&search, group == 1 && !regex_group_count(search.regex) ? 0 : group);
}

static Value regexp_substr(const Call *call) {
    return find_chosen_group(call, 4, "regexp_substr");
}

static Value regexp_instr(const Call *call) {
    int64_t wants_end = read_parameter(call, 4, "endoption", 0);
    if (wants_end > 1)
        raise_invalid_parameter("endoption", wants_end);
    Value group = find_chosen_group(call, 5, "regexp_instr");
    if (group.is_null)
        return value_integer(0);
    const char *text = call->arguments[0].bytes;
    size_t offset = (size_t)(group.bytes - text) + (wants_end ? group.length : 0);
    return value_integer((int64_t)utf8_count(text, offset) + 1);
}

static Value first_group(const Call *call, Value pattern) {
    RegexSearch search = {regex_compile(call, pattern, (RegexOptions){0}), call->arguments[0]};
    return regex_next(&search) ? regex_group(&search, regex_group_count(search.regex) > 0)
                               : value_null();
}

static Value substring_regex(const Call *call) {
    return first_group(call, call->arguments[1]);
}

static Value substring_similar(const Call *call) {
    return first_group(call, similar_to_regex(call->arena, call->arguments[1], call->arguments[2]));
}

/* The groups, or the whole match if the pattern has none. */
static Value groups_as_array(const Call *call, const RegexSearch *search) {
    ArrayBuilder groups = {call->arena};
    int count = regex_group_count(search->regex);
    for (int number = count > 0; number <= count; number++)
        array_builder_add(&groups, regex_group(search, number));
    return array_builder_finish(&groups, &type_text);
}

static Value regexp_match(const Call *call) {
    RegexSearch search = start_search(call, read_flags_but_global(call, 2, "regexp_match"), 1);
    return regex_next(&search) ? groups_as_array(call, &search) : value_null();
}

static void *all_matches_start(const Call *call) {
    RegexOptions options = read_flags(call, 2);
    RegexSearch search = start_search(call, options, 1);
    ArrayBuilder rows = {call->arena};
    while ((options.is_global || !rows.count) && regex_next(&search))
        array_builder_add(&rows, groups_as_array(call, &search));
    return rows_start(call->arena, rows.elements, rows.count);
}

/* An empty match does not cut at either end of the text, nor straight after another match. */
static ArrayBuilder split(const Call *call, const char *function) {
    RegexSearch search = start_search(call, read_flags_but_global(call, 2, function), 1);
    ArrayBuilder parts = {call->arena};
    size_t start = 0;
    while (regex_next(&search)) {
        if (search.start < search.text.length && search.end > start)
            array_builder_add(&parts, bytes_between(search.text, start, search.start));
        start = search.start < search.text.length ? search.end : start;
    }
    array_builder_add(&parts, bytes_between(search.text, start, search.text.length));
    return parts;
}

static Value split_to_array(const Call *call) {
    ArrayBuilder parts = split(call, "regexp_split_to_array");
    return array_builder_finish(&parts, &type_text);
}

static void *split_to_table_start(const Call *call) {
    ArrayBuilder parts = split(call, "regexp_split_to_table");
    return rows_start(call->arena, parts.elements, parts.count);
}

static void append_replacement(Buffer *out, Value replacement, const RegexSearch *search) {
    for (size_t i = 0; i < replacement.length; i++) {
        bool is_escape = replacement.bytes[i] == '\\' && i + 1 < replacement.length;
        int escaped = is_escape ? replacement.bytes[i + 1] : 0;
        bool names_group = escaped == '&' || (escaped >= '1' && escaped <= '9');
        if (names_group)
            buffer_append_value(out, regex_group(search, escaped == '&' ? 0 : escaped - '0'));
        else
            buffer_append_byte(out, replacement.bytes[i]);
        i += names_group || escaped == '\\';
    }
}

/* An occurrence of zero is all of them. */
static Value replace_matches(const Call *call, RegexSearch search, int64_t occurrence) {
    Buffer out = {.arena = call->arena};
    size_t copied = 0;
    for (int64_t number = 1; (!occurrence || number <= occurrence) && regex_next(&search);
         number++) {
        if (number < occurrence)
            continue;
        buffer_append_value(&out, bytes_between(search.text, copied, search.start));
        append_replacement(&out, call->arguments[2], &search);
        copied = search.end;
    }
    buffer_append_value(&out, bytes_between(search.text, copied, search.text.length));
    return value_from_buffer(&out);
}

static Value regexp_replace(const Call *call) {
    RegexOptions options = read_flags(call, 3);
    return replace_matches(call, start_search(call, options, 1), !options.is_global);
}

static Value regexp_replace_from(const Call *call) {
    int64_t start = read_parameter(call, 3, "start", 1);
    int64_t occurrence = call->argument_count > 4 ? read_parameter(call, 4, "n", 0) : 1;
    return replace_matches(call, start_search(call, read_flags(call, 5), start), occurrence);
}

static const SetFunction all_matches = {all_matches_start, rows_next};
static const SetFunction split_to_table = {split_to_table_start, rows_next};

/* clang-format off */
static const Builtin builtins[] = {
    {641, "~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, matches, "matches"},
    {639, "~", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, matches, "matches"},
    {1055, "~", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, matches, "matches"},
    {642, "!~", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, mismatches, "does not match"},
    {640, "!~", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT, mismatches, "does not match"},
    {1056, "!~", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     mismatches, "does not match"},
    {1228, "~*", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     matches_any_case, "matches in some case"},
    {1226, "~*", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     matches_any_case, "matches in some case"},
    {1234, "~*", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     matches_any_case, "matches in some case"},
    {1229, "!~*", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     mismatches_any_case, "matches in no case"},
    {1227, "!~*", {TYPE_NAME, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     mismatches_any_case, "matches in no case"},
    {1235, "!~*", {TYPE_BPCHAR, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     mismatches_any_case, "matches in no case"},
    {2073, "substring", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     substring_regex, "the part that matches"},
    {2074, "substring", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     substring_similar, "the part that is SIMILAR"},
    {6263, "regexp_like", {TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     regexp_like, "matches"},
    {6264, "regexp_like", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_BOOL, IMMUTABLE, STRICT,
     regexp_like, "matches"},
    {6254, "regexp_count", {TYPE_TEXT, TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT,
     regexp_count, "counts the matches"},
    {6255, "regexp_count", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     regexp_count, "counts the matches"},
    {6256, "regexp_count", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_TEXT}, TYPE_INT4,
     IMMUTABLE, STRICT, regexp_count, "counts the matches"},
    {6257, "regexp_instr", {TYPE_TEXT, TYPE_TEXT}, TYPE_INT4, IMMUTABLE, STRICT,
     regexp_instr, "where a match lies"},
    {6258, "regexp_instr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT,
     regexp_instr, "where a match lies"},
    {6259, "regexp_instr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4}, TYPE_INT4,
     IMMUTABLE, STRICT, regexp_instr, "where a match lies"},
    {6260, "regexp_instr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4, TYPE_INT4}, TYPE_INT4,
     IMMUTABLE, STRICT, regexp_instr, "where a match lies"},
    {6261, "regexp_instr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_TEXT},
     TYPE_INT4, IMMUTABLE, STRICT, regexp_instr, "where a match lies"},
    {6262, "regexp_instr",
     {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4, TYPE_INT4, TYPE_TEXT, TYPE_INT4}, TYPE_INT4,
     IMMUTABLE, STRICT, regexp_instr, "where a match lies"},
    {6265, "regexp_substr", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     regexp_substr, "the text of a match"},
    {6266, "regexp_substr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4}, TYPE_TEXT, IMMUTABLE, STRICT,
     regexp_substr, "the text of a match"},
    {6267, "regexp_substr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4}, TYPE_TEXT,
     IMMUTABLE, STRICT, regexp_substr, "the text of a match"},
    {6268, "regexp_substr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4, TYPE_TEXT}, TYPE_TEXT,
     IMMUTABLE, STRICT, regexp_substr, "the text of a match"},
    {6269, "regexp_substr", {TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4, TYPE_TEXT, TYPE_INT4},
     TYPE_TEXT, IMMUTABLE, STRICT, regexp_substr, "the text of a match"},
    {3396, "regexp_match", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY, IMMUTABLE, STRICT,
     regexp_match, "the first match's groups"},
    {3397, "regexp_match", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY, IMMUTABLE, STRICT,
     regexp_match, "the first match's groups"},
    {2763, "regexp_matches", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY, IMMUTABLE, STRICT,
     NULL, "the first match's groups", .set = &all_matches},
    {2764, "regexp_matches", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY, IMMUTABLE, STRICT,
     NULL, "each match's groups", .set = &all_matches},
    {2767, "regexp_split_to_array", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY, IMMUTABLE, STRICT,
     split_to_array, "cuts at each match"},
    {2768, "regexp_split_to_array", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT_ARRAY,
     IMMUTABLE, STRICT, split_to_array, "cuts at each match"},
    {2765, "regexp_split_to_table", {TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     NULL, "cuts at each match", .set = &split_to_table},
    {2766, "regexp_split_to_table", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     NULL, "cuts at each match", .set = &split_to_table},
    {2284, "regexp_replace", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT, IMMUTABLE, STRICT,
     regexp_replace, "rewrites the first match"},
    {2285, "regexp_replace", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT, TYPE_TEXT}, TYPE_TEXT,
     IMMUTABLE, STRICT, regexp_replace, "rewrites matches"},
    {6253, "regexp_replace", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT, TYPE_INT4}, TYPE_TEXT,
     IMMUTABLE, STRICT, regexp_replace_from, "rewrites matches"},
    {6252, "regexp_replace", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4}, TYPE_TEXT,
     IMMUTABLE, STRICT, regexp_replace_from, "rewrites matches"},
    {6251, "regexp_replace", {TYPE_TEXT, TYPE_TEXT, TYPE_TEXT, TYPE_INT4, TYPE_INT4, TYPE_TEXT},
     TYPE_TEXT, IMMUTABLE, STRICT, regexp_replace_from, "rewrites matches"},
    {0},
};
/* clang-format on */

const Family regex_family = {NULL, builtins};
