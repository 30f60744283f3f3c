/* The name and the details of each kind of step. They are PostgreSQL's where it has the like. */
#include "executor/explain/explain.h"

static const char *own_name(const Source *source) {
    if (source->table)
        return source->table->object.name;
    if (source->system)
        return source->system->name;
    const Expression *call = source->functions.count == 1 ? source->functions.items[0] : NULL;
    return source->relation        ? source->relation->name
           : source->common_table  ? source->common_table->name
           : call && call->builtin ? call->builtin->name
                                   : NULL;
}

static void put_source(Explainer *explainer, const Source *source) {
    Printer *printer = &explainer->printer;
    const char *own = own_name(source), *label = source_label(explainer, source);
    put(printer, " on ");
    bool names_schema = source->table && explainer->options.is_verbose;
    if (names_schema && source->table->is_temporary)
        put(printer, "pg_temp.");
    if (names_schema && !source->table->is_temporary)
        put(printer,
            print_relation_name(printer->session, printer->arena, source->table->object.parent, own,
                                (PrintOptions){.is_for_storage = true}));
    else
        put_identifier(printer, own ? own : label);
    if (own && strcmp(own, label) != 0) {
        put(printer, " ");
        put_identifier(printer, label);
    }
}

static bool has_hash_keys(const Plan *plan) {
    return plan->kind == PLAN_LOOKUP && plan->lookup.keys.count;
}

static const char *join_name(const Plan *plan) {
    static const char *const names[][2] = {
        [JOIN_INNER] = {"Nested Loop", "Hash Join"},
        [JOIN_LEFT] = {"Nested Loop Left Join", "Hash Left Join"},
        [JOIN_FULL] = {"Nested Loop Full Join", "Hash Full Join"}};
    return names[plan->join.kind][has_hash_keys(plan->join.inner)];
}

static const char *set_operation_name(const Query *query) {
    static const char *const names[][2] = {
        [QUERY_UNION] = {"HashSetOp Union", "Append"},
        [QUERY_INTERSECT] = {"HashSetOp Intersect", "HashSetOp Intersect All"},
        [QUERY_EXCEPT] = {"HashSetOp Except", "HashSetOp Except All"}};
    return names[query->kind][query->is_all];
}

static const char *table_scan_name(const Plan *plan) {
    if (!plan->scan.access.index)
        return plan->scan.cursor_name   ? "Cursor Scan"
               : plan->scan.ctids.value ? "Tid Scan"
                                        : "Seq Scan";
    return plan->scan.access.is_backward ? "Index Scan Backward" : "Index Scan";
}

static const char *step_name(const Plan *plan) {
    static const char *const commands[] = {"Insert", "Update", "Delete", "Merge"};
    static const char *const fixed[PLAN_KIND_COUNT] = {
        [PLAN_ONE_ROW] = "Result",
        [PLAN_ALTERNATIVES] = "Index Union",
        [PLAN_SYSTEM_SCAN] = "System Scan",
        [PLAN_FUNCTION_SCAN] = "Function Scan",
        [PLAN_VALUES_SCAN] = "Values Scan",
        [PLAN_WINDOW] = "WindowAgg",
        [PLAN_SET_CALLS] = "ProjectSet",
        [PLAN_PROJECT] = "Subquery Scan",
        [PLAN_DISTINCT] = "Unique",
        [PLAN_LOCK_ROWS] = "LockRows",
        [PLAN_LIMIT] = "Limit",
        [PLAN_RECURSION] = "Recursive Union",
    };
    switch (plan->kind) {
    case PLAN_TABLE_SCAN:
        return table_scan_name(plan);
    case PLAN_COMMON_SCAN:
        return plan->scan.source->reads_last_round ? "WorkTable Scan" : "CTE Scan";
    case PLAN_JOIN:
        return join_name(plan);
    case PLAN_LOOKUP:
        return has_hash_keys(plan) ? "Hash" : "Materialize";
    case PLAN_AGGREGATE:
        return plan->query->group_keys.count ? "HashAggregate" : "Aggregate";
    case PLAN_SORT:
        return plan->sort.ordered_keys ? "Incremental Sort" : "Sort";
    case PLAN_SET_OPERATION:
        return set_operation_name(plan->query);
    case PLAN_MODIFY:
    case PLAN_MERGE:
        return commands[plan->query->modification->command];
    default:
        assert(fixed[plan->kind]);
        return fixed[plan->kind];
    }
}

static bool is_scan(const Plan *plan) {
    return plan->kind >= PLAN_TABLE_SCAN && plan->kind <= PLAN_COMMON_SCAN;
}

void put_step_name(Explainer *explainer, const Plan *plan) {
    Printer *printer = &explainer->printer;
    put(printer, step_name(plan));
    if (plan->kind == PLAN_TABLE_SCAN && plan->scan.access.index) {
        put(printer, " using ");
        put_identifier(printer, plan->scan.access.index->object.name);
    }
    if (is_scan(plan))
        put_source(explainer, plan->scan.source);
    if (plan->kind == PLAN_MODIFY || plan->kind == PLAN_MERGE)
        put_source(explainer, plan->query->modification->target);
}

static void put_condition(Explainer *explainer, const char *label, const Expression *condition) {
    if (!condition)
        return;
    start_line(explainer, label);
    put_expression(&explainer->printer, condition);
    end_line(explainer);
}

/* Opens the term at this place of a conjunction. */
static void open_term(Printer *printer, int index, int count) {
    put(printer, index ? " AND (" : count > 1 ? "((" : "(");
}

static void close_term(Printer *printer, int index, int count) {
    put(printer, index && index == count - 1 ? "))" : ")");
}

static void put_index_column(Printer *printer, const Plan *plan, int key) {
    const Source *source = plan->scan.source;
    const Index *index = plan->scan.access.index;
    if (index->columns[key].column >= 0) {
        put_identifier(printer, source->table->columns[index->columns[key].column].name);
        return;
    }
    for (int i = 0; i < source->indexes.count; i++)
        if (((const SourceIndex *)source->indexes.items[i])->index == index)
            put_expression(printer, ((const SourceIndex *)source->indexes.items[i])->keys[key]);
}

typedef struct KeyTerm {
    const char *before;
    const Expression *value;
    const char *after;
} KeyTerm;

static void put_index_condition(Explainer *explainer, const Plan *plan) {
    static const KeyTerm matches[] = {[KEY_EQUALS] = {" = "},
                                      [KEY_IS_NULL] = {" IS NULL"},
                                      [KEY_IN_ARRAY] = {" = ANY (", .after = ")"},
                                      [KEY_IN_SUBQUERY] = {" = ANY "}};
    Printer *printer = &explainer->printer;
    const IndexAccess *access = &plan->scan.access;
    KeyTerm *terms = ARENA_ARRAY(printer->arena, KeyTerm, access->match_count + 2);
    int count = 0;
    for (; count < access->match_count; count++) {
        const KeyMatch *match = &access->matches[count];
        terms[count] = matches[match->kind];
        terms[count].value = match->kind == KEY_IS_NULL ? NULL : match->value;
    }
    if (access->lower.value)
        terms[count++] =
            (KeyTerm){access->lower.is_inclusive ? " >= " : " > ", access->lower.value};
    if (access->upper.value)
        terms[count++] =
            (KeyTerm){access->upper.is_inclusive ? " <= " : " < ", access->upper.value};
    if (!count)
        return;
    start_line(explainer, "Index Cond: ");
    for (int i = 0; i < count; i++) {
        open_term(printer, i, count);
        put_index_column(printer, plan, MINIMUM(i, access->match_count));
        put(printer, terms[i].before);
        if (terms[i].value)
            put_expression(printer, terms[i].value);
        put(printer, terms[i].after ? terms[i].after : "");
        close_term(printer, i, count);
    }
    end_line(explainer);
}

static void put_table_scan(Explainer *explainer, const Plan *plan) {
    if (plan->scan.access.index)
        put_index_condition(explainer, plan);
}

static void put_join(Explainer *explainer, const Plan *plan) {
    Printer *printer = &explainer->printer;
    const Plan *inner = plan->join.inner;
    if (has_hash_keys(inner)) {
        start_line(explainer, "Hash Cond: ");
        for (int i = 0; i < inner->lookup.keys.count; i++) {
            open_term(printer, i, inner->lookup.keys.count);
            put_expression(printer, inner->lookup.probes.items[i]);
            put(printer, " = ");
            put_expression(printer, inner->lookup.keys.items[i]);
            close_term(printer, i, inner->lookup.keys.count);
        }
        end_line(explainer);
    }
    put_condition(explainer, "Join Filter: ", plan->join.condition);
}

static void put_group_keys(Explainer *explainer, const Plan *plan) {
    const Query *query = plan->query;
    for (int set = 0; set < MAXIMUM(query->grouping_sets.count, !!query->group_keys.count); set++) {
        start_line(explainer, "Group Key: ");
        int count = 0;
        for (int i = 0; i < query->group_keys.count; i++) {
            if (!query_groups_by(query, set, i))
                continue;
            put(&explainer->printer, count++ ? ", " : "");
            put_expression(&explainer->printer, query->group_keys.items[i]);
        }
        put(&explainer->printer, count ? "" : "()");
        end_line(explainer);
    }
}

static void put_window(Explainer *explainer, const Plan *plan) {
    start_line(explainer, "Window: ");
    put_window_definition(&explainer->printer, plan->window.definition, false);
    end_line(explainer);
}

static void put_sort_keys(Explainer *explainer, const Plan *plan) {
    start_line(explainer, "Sort Key: ");
    for (int i = 0; i < plan->query->order.count; i++) {
        const SortKey *key = plan->query->order.items[i];
        put(&explainer->printer, i ? ", " : "");
        put_sort_key(&explainer->printer, query_target(plan->query, key->target)->expression,
                     key->order);
    }
    end_line(explainer);
}

static void put_conflict(Explainer *explainer, const Plan *plan) {
    const OnConflict *conflict = plan->query->modification->on_conflict;
    if (!conflict)
        return;
    start_line(explainer, "Conflict Resolution: ");
    put(&explainer->printer, conflict->assignments.count ? "UPDATE" : "NOTHING");
    end_line(explainer);
    if (!conflict->arbiters.count)
        return;
    start_line(explainer, "Conflict Arbiter Indexes: ");
    for (int i = 0; i < conflict->arbiters.count; i++) {
        put(&explainer->printer, i ? ", " : "");
        put_identifier(&explainer->printer,
                       ((const Index *)conflict->arbiters.items[i])->object.name);
    }
    end_line(explainer);
}

static void put_filter(Explainer *explainer, const Plan *plan) {
    bool is_once = plan->kind == PLAN_ONE_ROW;
    put_condition(explainer, is_once ? "One-Time Filter: " : "Filter: ", plan->filter);
    const Measure *measure = explainer->measures ? measure_of(explainer->measures, plan) : NULL;
    if (is_once || !measure || !measure->rows_removed)
        return;
    start_line(explainer, "Rows Removed by Filter: ");
    buffer_format(&explainer->printer.out, "%.0f",
                  (double)measure->rows_removed / (double)measure->loops);
    end_line(explainer);
}

/* A column needs no prefix where only one source can be meant. */
static void choose_bare_source(Explainer *explainer, const Source *source) {
    if (!source && explainer->sources.count == 1)
        source = ((const SourceLabel *)explainer->sources.items[0])->source;
    explainer->printer.bare_relation =
        source && !explainer->options.is_verbose ? source_label(explainer, source) : NULL;
}

void put_step_details(Explainer *explainer, const Plan *plan) {
    static void (*const details[PLAN_KIND_COUNT])(Explainer *, const Plan *) = {
        [PLAN_TABLE_SCAN] = put_table_scan, [PLAN_JOIN] = put_join,
        [PLAN_AGGREGATE] = put_group_keys,  [PLAN_WINDOW] = put_window,
        [PLAN_SORT] = put_sort_keys,        [PLAN_MODIFY] = put_conflict,
    };
    choose_bare_source(explainer, is_scan(plan) ? plan->scan.source : NULL);
    if (details[plan->kind])
        details[plan->kind](explainer, plan);
    put_filter(explainer, plan);
}

void put_output(Explainer *explainer, const Query *query) {
    if (!query->column_count)
        return;
    start_line(explainer, "Output: ");
    for (int i = 0; i < query->column_count; i++) {
        put(&explainer->printer, i ? ", " : "");
        put_expression(&explainer->printer, query_target(query, i)->expression);
    }
    end_line(explainer);
}
