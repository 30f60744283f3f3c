/* Predicates, which are true, false or unknown, and never fail. */
#include "base/interrupt.h"
#include "types/jsonpath/run.h"
#include "types/numeric/numeric.h"
#include "types/regex/matcher.h"
#include "types/support.h"

static Truth truth_of(bool holds) {
    return holds ? TRUTH_TRUE : TRUTH_FALSE;
}

static bool is_boolean(PathItem item) {
    return item_is(item, JSON_TRUE) || item_is(item, JSON_FALSE);
}

static bool find_order(const PathRun *run, PathItem left, PathItem right, int *order) {
    Value one = jsonb_scalar(left.jsonb), other = jsonb_scalar(right.jsonb);
    if (left.time_type && right.time_type)
        return item_compare_times(run->query, left, right, order);
    if (item_is(left, JSON_NUMBER) && item_is(right, JSON_NUMBER))
        *order = numeric_compare(one, other);
    else if (item_is(left, JSON_STRING) && item_is(right, JSON_STRING))
        *order = compare_bytes(NULL, one, other);
    else if ((is_boolean(left) && is_boolean(right)) || item_is(left, JSON_NULL))
        *order = (int)jsonb_kind(left.jsonb) - (int)jsonb_kind(right.jsonb);
    else
        return false;
    return true;
}

/* Null differs from everything else, and is neither less nor greater. */
static Truth compare(const PathRun *run, Comparison comparison, PathItem left, PathItem right) {
    int order;
    if (item_is(left, JSON_NULL) != item_is(right, JSON_NULL))
        return truth_of(comparison == COMPARE_NOT_EQUAL);
    return find_order(run, left, right, &order) ? truth_of(comparison_holds(comparison, order))
                                                : TRUTH_UNKNOWN;
}

static bool matches(const PathRun *run, const PathStep *step, Value text) {
    RegexOptions options = {.ignores_case = strchr(step->flags, 'i'),
                            .is_literal = strchr(step->flags, 'q'),
                            .stops_at_newline = !strchr(step->flags, 's'),
                            .anchors_at_newline = strchr(step->flags, 'm')};
    Call call = *run->query->call;
    call.cache = &((PathStep *)step)->regex;
    call.cache_arena = run->query->path->arena;
    return regex_test(regex_compile(&call, step->text, options), text);
}

static Truth test_pair(const PathRun *run, const PathStep *step, PathItem left, PathItem right) {
    if (step->kind == PATH_COMPARE)
        return compare(run, step->comparison, left, right);
    if (!item_is(left, JSON_STRING) || !item_is(right, JSON_STRING))
        return TRUTH_UNKNOWN;
    Value text = jsonb_scalar(left.jsonb), prefix = jsonb_scalar(right.jsonb);
    if (step->kind == PATH_LIKE_REGEX)
        return truth_of(matches(run, step, text));
    return truth_of(text.length >= prefix.length &&
                    !memcmp(text.bytes, prefix.bytes, prefix.length));
}

/* It holds if it does for any pair. In strict mode, one that is unknown outweighs that. */
static Truth test_pairs(PathRun *run, const PathStep *step) {
    List lefts, rights = {0};
    if (!path_operand(run, step->left, true, &lefts) ||
        (step->right && !path_operand(run, step->right, step->kind == PATH_COMPARE, &rights)))
        return TRUTH_UNKNOWN;
    Truth decisive = run->is_lax ? TRUTH_TRUE : TRUTH_UNKNOWN, best = TRUTH_FALSE;
    for (int i = 0; i < lefts.count; i++)
        for (int j = 0; j < (step->right ? rights.count : 1); j++) {
            interrupt_check();
            PathItem left = item_at(lefts, i);
            Truth truth = test_pair(run, step, left, step->right ? item_at(rights, j) : left);
            if (truth == decisive)
                return truth;
            best = MAXIMUM(best, truth);
        }
    return best;
}

Truth path_test(PathRun *run, const PathStep *predicate) {
    stack_check();
    if (predicate->kind == PATH_EXISTS) {
        Found found = {.wants_one = run->is_lax};
        return path_follow(run, predicate->left, run->current, &found) == FAILED
                   ? TRUTH_UNKNOWN
                   : truth_of(found.items.count);
    }
    if (predicate->kind >= PATH_COMPARE)
        return test_pairs(run, predicate);
    Truth left = path_test(run, predicate->left);
    if (predicate->kind == PATH_NOT)
        return TRUTH_TRUE - left;
    if (predicate->kind == PATH_IS_UNKNOWN)
        return truth_of(left == TRUTH_UNKNOWN);
    bool is_or = predicate->kind == PATH_OR;
    if (left == truth_of(is_or))
        return left;
    Truth right = path_test(run, predicate->right);
    return is_or ? MAXIMUM(left, right) : MINIMUM(left, right);
}
