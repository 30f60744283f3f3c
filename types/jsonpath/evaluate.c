/* Following a chain of steps, depth first, and the steps that reach into a value. */
#include "base/interrupt.h"
#include "types/jsonpath/run.h"
#include "types/numeric/numeric.h"

Progress path_fail(PathRun *run, const char *sqlstate, const char *message) {
    run->failure = (Error){.sqlstate = arena_copy_string(run->arena, sqlstate),
                           .message = arena_copy_string(run->arena, message)};
    return FAILED;
}

static Progress misfit(PathRun *run, const char *sqlstate, const char *accessor,
                       const char *wanted) {
    return run->ignores_structure
               ? GO_ON
               : path_fail(run, sqlstate,
                           error_format("jsonpath %s accessor can only be applied to an %s",
                                        accessor, wanted));
}

static Progress follow_children(PathRun *run, const PathStep *next, Value container, int64_t first,
                                int64_t last, Found *found) {
    Progress progress = GO_ON;
    for (int64_t i = first; progress == GO_ON && i <= last; i++)
        progress = path_follow(run, next, (PathItem){jsonb_child(container, (int)i)}, found);
    return progress;
}

bool path_operand(PathRun *run, const PathStep *first, bool unwraps, List *items) {
    Found found = {0}, unwrapped = {0};
    if (path_follow(run, first, run->current, &found) == FAILED)
        return false;
    for (int i = 0; i < found.items.count; i++) {
        PathItem item = item_at(found.items, i);
        if (unwraps && run->is_lax && item_is(item, JSON_ARRAY))
            follow_children(run, NULL, item.jsonb, 0, jsonb_count(item.jsonb) - 1, &unwrapped);
        else
            list_append(run->arena, &unwrapped.items, found.items.items[i]);
    }
    *items = unwrapped.items;
    return true;
}

static Value variable(const PathRun *run, Value name) {
    int index;
    Value all = run->query->variables;
    if (all.is_null || !jsonb_find_key(all, name, &index))
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "could not find jsonpath variable \"%.*s\"",
                    (int)name.length, name.bytes);
    return jsonb_child(all, index);
}

static Progress step_start(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    if (step->kind == PATH_CURRENT)
        item = run->current;
    else if (step->kind == PATH_LAST)
        item = item_of_scalar(run->arena, JSON_NUMBER,
                              numeric_from_int64(run->arena, run->last_index));
    else if (step->kind == PATH_VARIABLE)
        item = (PathItem){variable(run, step->text)};
    else
        item = (PathItem){step->kind == PATH_ROOT ? run->query->root : step->text};
    return path_follow(run, step->next, item, found);
}

static Progress step_predicate(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    static const JsonKind kinds[] = {
        [TRUTH_FALSE] = JSON_FALSE, [TRUTH_UNKNOWN] = JSON_NULL, [TRUTH_TRUE] = JSON_TRUE};
    item = item_of_scalar(run->arena, kinds[path_test(run, step)], value_string(""));
    return path_follow(run, step->next, item, found);
}

static Progress step_member(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    int index;
    if (!item_is(item, JSON_OBJECT))
        return misfit(run, SQLSTATE_SQL_JSON_MEMBER_NOT_FOUND, "member", "object");
    if (jsonb_find_key(item.jsonb, step->text, &index))
        return follow_children(run, step->next, item.jsonb, index, index, found);
    if (run->ignores_structure)
        return GO_ON;
    return path_fail(run, SQLSTATE_SQL_JSON_MEMBER_NOT_FOUND,
                     error_format("JSON object does not contain key \"%.*s\"",
                                  (int)step->text.length, step->text.bytes));
}

static Progress step_all_members(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    if (!item_is(item, JSON_OBJECT))
        return misfit(run, SQLSTATE_SQL_JSON_OBJECT_NOT_FOUND, "wildcard member", "object");
    return follow_children(run, step->next, item.jsonb, 0, jsonb_count(item.jsonb) - 1, found);
}

static Progress step_all_elements(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    if (item_is(item, JSON_ARRAY))
        return follow_children(run, step->next, item.jsonb, 0, jsonb_count(item.jsonb) - 1, found);
    return run->is_lax ? path_follow(run, step->next, item, found)
                       : misfit(run, SQLSTATE_SQL_JSON_ARRAY_NOT_FOUND, "wildcard array", "array");
}

static bool read_subscript(PathRun *run, const PathStep *subscript, int count, int64_t *index) {
    List items;
    int outer_last = run->last_index;
    run->last_index = count - 1;
    bool is_read = path_operand(run, subscript, false, &items);
    run->last_index = outer_last;
    if (!is_read)
        return false;
    const char *problem = "not a single numeric value";
    if (items.count == 1 && item_is(item_at(items, 0), JSON_NUMBER)) {
        Value number = jsonb_scalar(item_at(items, 0).jsonb);
        if (!item_calculate(run->query->call, "trunc", &number, 1, &number) &&
            numeric_to_int64(number, index) && *index == (int32_t)*index)
            return true;
        problem = "out of integer range";
    }
    path_fail(run, SQLSTATE_INVALID_SQL_JSON_SUBSCRIPT,
              error_format("jsonpath array subscript is %s", problem));
    return false;
}

/* In lax mode, anything else counts as an array of itself. */
static Progress step_elements(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    bool is_array = item_is(item, JSON_ARRAY);
    if (!is_array && !run->is_lax)
        return misfit(run, SQLSTATE_SQL_JSON_ARRAY_NOT_FOUND, "array", "array");
    int count = is_array ? jsonb_count(item.jsonb) : 1;
    Progress progress = GO_ON;
    for (int i = 0; progress == GO_ON && i < step->ranges.count; i++) {
        const PathStep *range = step->ranges.items[i];
        int64_t first, last;
        if (!read_subscript(run, range->left, count, &first))
            return FAILED;
        last = first;
        if (range->right && !read_subscript(run, range->right, count, &last))
            return FAILED;
        if (!run->ignores_structure && (first < 0 || first > last || last >= count))
            return path_fail(run, SQLSTATE_INVALID_SQL_JSON_SUBSCRIPT,
                             "jsonpath array subscript is out of bounds");
        first = MAXIMUM(first, 0);
        last = MINIMUM(last, count - 1);
        if (is_array)
            progress = follow_children(run, step->next, item.jsonb, first, last, found);
        else if (first <= last)
            progress = path_follow(run, step->next, item, found);
    }
    return progress;
}

/* {last} alone asks for the scalars, at whatever depth. */
static Progress descend(PathRun *run, const PathStep *step, PathItem item, int level,
                        Found *found) {
    stack_check();
    bool wants_leaves = step->first_level == PATH_LAST_LEVEL && step->last_level == PATH_LAST_LEVEL;
    Progress progress = GO_ON;
    if (level >= step->first_level ||
        (wants_leaves && level && json_is_scalar(jsonb_kind(item.jsonb))))
        progress = path_follow(run, step->next, item, found);
    for (int i = 0; progress == GO_ON && level < step->last_level && i < jsonb_count(item.jsonb);
         i++)
        progress = descend(run, step, (PathItem){jsonb_child(item.jsonb, i)}, level + 1, found);
    return progress;
}

static Progress step_descendants(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    bool ignored_structure = run->ignores_structure;
    run->ignores_structure = true;
    Progress progress = descend(run, step, item, 0, found);
    run->ignores_structure = ignored_structure;
    return progress;
}

static Progress step_filter(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    PathItem outer = run->current;
    run->current = item;
    Truth truth = path_test(run, step->left);
    run->current = outer;
    return truth == TRUTH_TRUE ? path_follow(run, step->next, item, found) : GO_ON;
}

static const struct {
    StepFunction *function;
    bool unwraps; /* Lax mode applies it to each element of an array. */
} steps[PATH_KIND_COUNT] = {
    [PATH_LITERAL] = {step_start},
    [PATH_ROOT] = {step_start},
    [PATH_CURRENT] = {step_start},
    [PATH_LAST] = {step_start},
    [PATH_VARIABLE] = {step_start},
    [PATH_ARITHMETIC] = {step_arithmetic},
    [PATH_SIGN] = {step_sign},
    [PATH_MEMBER] = {step_member, true},
    [PATH_ALL_MEMBERS] = {step_all_members, true},
    [PATH_ALL_ELEMENTS] = {step_all_elements},
    [PATH_ELEMENTS] = {step_elements},
    [PATH_DESCENDANTS] = {step_descendants},
    [PATH_FILTER] = {step_filter, true},
    [PATH_TYPE] = {step_type},
    [PATH_SIZE] = {step_size},
    [PATH_ROUNDING] = {step_rounding, true},
    [PATH_DOUBLE] = {step_double, true},
    [PATH_DATETIME] = {step_datetime, true},
    [PATH_KEY_VALUE] = {step_key_value, true},
};

Progress path_follow(PathRun *run, const PathStep *step, PathItem item, Found *found) {
    stack_check();
    interrupt_check();
    if (!step) {
        list_append(run->arena, &found->items, arena_copy(run->arena, &item, sizeof item));
        return found->wants_one ? ENOUGH : GO_ON;
    }
    StepFunction *function = step_is_predicate(step) ? step_predicate : steps[step->kind].function;
    if (!run->is_lax || !steps[step->kind].unwraps || !item_is(item, JSON_ARRAY))
        return function(run, step, item, found);
    Progress progress = GO_ON;
    for (int i = 0; progress == GO_ON && i < jsonb_count(item.jsonb); i++)
        progress = function(run, step, (PathItem){jsonb_child(item.jsonb, i)}, found);
    return progress;
}

/* A strict path goes on past its first result, since an error may follow. */
bool path_run(const PathQuery *query, List *results) {
    bool is_lax = !query->path->is_strict;
    PathRun run = {query, query->call->arena, is_lax, is_lax, {query->root}};
    Found found = {.wants_one = query->wants_any && is_lax};
    Progress progress = path_follow(&run, query->path->first, run.current, &found);
    if (progress == FAILED && !query->is_silent)
        error_raise(&run.failure);
    for (int i = 0; i < found.items.count; i++)
        list_append(run.arena, results, &((PathItem *)found.items.items[i])->jsonb);
    return progress != FAILED;
}
