/* PCRE2 has two matchers. The backtracking one is quick and captures groups, but stops at the
 * first match and can take exponential time. The automaton does neither. So the automaton answers
 * when backtracking reaches its limit, and says where a match ends when the first one found may not
 * be the longest, as POSIX asks.
 *
 * All of PCRE2's memory comes from an arena, so an error may unwind through it. */
#include "types/regex/matcher.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "base/error.h"
#include "base/interrupt.h"
#include "base/utf8.h"
#include "types/text/strings.h"

enum {
    MATCH_LIMIT = 10000000, /* Backtracking steps from one starting place. */
    HEAP_LIMIT_KIB = 64 * 1024,
    STARTS_BETWEEN_CHECKS = 16,
    CALLOUT_START = 1,
    CALLOUT_END = 2,
    LONG_RUN_STEPS = 1 << 22, /* Bytes of text times bytes of code. */
};

struct Regex {
    Arena *arena;
    Value source;
    RegexOptions options;
    RegexTranslation translation;
    pcre2_code *code;         /* NULL until it is all there. */
    pcre2_code *pausing_code; /* With a callout at each step, for a long run of the automaton. */
    pcre2_match_context *context;
    pcre2_match_data *match;
    int *workspace; /* The automaton's, made when it is first needed. */
    size_t workspace_count;
    size_t required_end; /* Or PCRE2_UNSET. */
    unsigned start_count;
};

static void *allocate_in_arena(size_t size, void *arena) {
    return arena_allocate(arena, size);
}

static void leave_to_arena(void *block UNUSED, void *arena UNUSED) {
}

/* A result above zero makes the matcher try something else. */
static int on_callout(pcre2_callout_block *block, void *argument) {
    Regex *regex = argument;
    if (block->callout_number == CALLOUT_END)
        return regex->required_end != PCRE2_UNSET && regex->required_end != block->current_position;
    if (block->callout_number != CALLOUT_START)
        interrupt_check();
    else if (++regex->start_count % STARTS_BETWEEN_CHECKS == 0)
        interrupt_check_now();
    return 0;
}

/* PCRE2 10.42's shortcuts for finding a start miss "a" with the pattern (?=a)a*a. */
static uint32_t compile_flags(const RegexTranslation *translation) {
    const RegexOptions *options = &translation->options;
    return PCRE2_UTF | PCRE2_UCP | PCRE2_ALT_CIRCUMFLEX | PCRE2_NO_AUTO_POSSESS |
           (translation->has_lookaround ? PCRE2_NO_START_OPTIMIZE : 0) |
           (options->ignores_case ? PCRE2_CASELESS : 0) |
           (options->stops_at_newline ? 0 : PCRE2_DOTALL) |
           (options->anchors_at_newline ? PCRE2_MULTILINE : PCRE2_DOLLAR_ENDONLY);
}

static pcre2_general_context *memory_of(const Regex *regex) {
    return pcre2_general_context_create(allocate_in_arena, leave_to_arena, regex->arena);
}

static pcre2_code *compile_code(const Regex *regex, uint32_t more_flags, int *problem) {
    const char *pattern = arena_format(regex->arena, "(*LF)(?C%d)(?:%s)(?C%d)", CALLOUT_START,
                                       regex->translation.pattern, CALLOUT_END);
    size_t offset;
    return pcre2_compile((PCRE2_SPTR)pattern, PCRE2_ZERO_TERMINATED,
                         compile_flags(&regex->translation) | more_flags, problem, &offset,
                         pcre2_compile_context_create(memory_of(regex)));
}

static void compile(Regex *regex) {
    regex->translation = regex_translate(regex->arena, regex->source, regex->options);
    int problem;
    pcre2_code *code = compile_code(regex, 0, &problem);
    if (!code) { /* The syntax was checked, so this is one of PCRE2's limits. */
        char reason[128];
        pcre2_get_error_message(problem, (PCRE2_UCHAR *)reason, sizeof reason);
        raise_invalid_regex(reason);
    }
    regex->match = pcre2_match_data_create_from_pattern(code, memory_of(regex));
    regex->context = pcre2_match_context_create(memory_of(regex));
    pcre2_set_match_limit(regex->context, MATCH_LIMIT);
    pcre2_set_heap_limit(regex->context, HEAP_LIMIT_KIB);
    pcre2_set_callout(regex->context, on_callout, regex);
    regex->code = code;
}

Regex *regex_compile(const Call *call, Value pattern, RegexOptions options) {
    if (!*call->cache) {
        Regex empty = {arena_create_child(call->cache_arena)};
        *call->cache = arena_copy(call->cache_arena, &empty, sizeof empty);
    }
    Regex *regex = *call->cache;
    if (!regex->code || !bytes_equal(regex->source, pattern) ||
        memcmp(&regex->options, &options, sizeof options) != 0) {
        *regex = (Regex){regex->arena, .options = options};
        arena_reset(regex->arena);
        regex->source = value_copy(regex->arena, pattern);
        compile(regex);
    }
    return regex;
}

int regex_group_count(const Regex *regex) {
    return regex->translation.group_count;
}

static int backtrack(Regex *regex, Value text, size_t start, size_t required_end) {
    regex->required_end = required_end;
    uint32_t flags = PCRE2_NO_UTF_CHECK | (required_end == PCRE2_UNSET ? 0 : PCRE2_ANCHORED);
    return pcre2_match(regex->code, (PCRE2_SPTR)text.bytes, text.length, start, flags, regex->match,
                       regex->context);
}

static size_t size_of_code(const pcre2_code *code) {
    size_t size;
    pcre2_pattern_info(code, PCRE2_INFO_SIZE, &size);
    return size;
}

/* The automaton has no limit on its steps, so a long run needs places at which to be cancelled. */
static const pcre2_code *code_for_automaton(Regex *regex, size_t length) {
    if (length * size_of_code(regex->code) < LONG_RUN_STEPS)
        return regex->code;
    if (!regex->pausing_code)
        regex->pausing_code = compile_code(regex, PCRE2_AUTO_CALLOUT, &(int){0});
    return regex->pausing_code ? regex->pausing_code : regex->code;
}

static int run_automaton(Regex *regex, Value text, size_t start, bool wants_shortest) {
    const pcre2_code *code = code_for_automaton(regex, text.length - start);
    size_t needed = 4096 + 6 * size_of_code(code); /* Two lists of states, of three ints each. */
    if (regex->workspace_count < needed) {
        regex->workspace = ARENA_ARRAY(regex->arena, int, needed);
        regex->workspace_count = needed;
    }
    regex->required_end = PCRE2_UNSET;
    uint32_t flags = PCRE2_NO_UTF_CHECK | (wants_shortest ? PCRE2_DFA_SHORTEST : 0);
    return pcre2_dfa_match(code, (PCRE2_SPTR)text.bytes, text.length, start, flags, regex->match,
                           regex->context, regex->workspace, regex->workspace_count);
}

static bool gave_up(int outcome) {
    return outcome < 0 && outcome != PCRE2_ERROR_NOMATCH;
}

static bool has_matched(int outcome) {
    if (gave_up(outcome))
        raise_error(SQLSTATE_INVALID_REGULAR_EXPRESSION,
                    "regular expression failed: regular expression is too complex");
    return outcome >= 0;
}

bool regex_test(Regex *regex, Value text) {
    int outcome = backtrack(regex, text, 0, PCRE2_UNSET);
    if (gave_up(outcome) && !regex->translation.has_back_reference)
        outcome = run_automaton(regex, text, 0, true);
    return has_matched(outcome);
}

static bool find(Regex *regex, Value text, size_t start) {
    const RegexTranslation *translation = &regex->translation;
    const size_t *offsets = pcre2_get_ovector_pointer(regex->match);
    int outcome = backtrack(regex, text, start, PCRE2_UNSET);
    bool is_settled = outcome == PCRE2_ERROR_NOMATCH ||
                      (outcome >= 0 && translation->extent == EXTENT_FIRST_FOUND);
    if (is_settled || translation->has_back_reference)
        return has_matched(outcome);
    if (!has_matched(run_automaton(regex, text, outcome >= 0 ? offsets[0] : start,
                                   translation->extent == EXTENT_SHORTEST)))
        return false;
    return !translation->group_count || has_matched(backtrack(regex, text, offsets[0], offsets[1]));
}

bool regex_next(RegexSearch *search) {
    Value text = search->text;
    if (search->resume > text.length || !find(search->regex, text, search->resume))
        return false;
    const size_t *offsets = pcre2_get_ovector_pointer(search->regex->match);
    search->start = offsets[0];
    search->resume = search->end = offsets[1];
    if (search->start == search->end)
        search->resume +=
            search->end < text.length ? utf8_character_length(text.bytes[search->end]) : 1;
    return true;
}

Value regex_group(const RegexSearch *search, int64_t number) {
    const size_t *offsets = pcre2_get_ovector_pointer(search->regex->match);
    if (number > regex_group_count(search->regex) || offsets[2 * number] == PCRE2_UNSET)
        return value_null();
    /* Not value_bytes, so that even an empty group shows where it lies. */
    return (Value){.bytes = search->text.bytes + offsets[2 * number],
                   .length = (uint32_t)(offsets[2 * number + 1] - offsets[2 * number])};
}
