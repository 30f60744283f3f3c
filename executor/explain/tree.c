/* The layout of a plan: a line for each step, its details under it, then the steps that feed it. */
#include "base/interrupt.h"
#include "executor/explain/explain.h"

enum { INDENT_DETAILS = 2, INDENT_ARROW = 4 };

void start_line(Explainer *explainer, const char *label) {
    buffer_format(&explainer->printer.out, "%*s%s", explainer->margin, "", label);
}

void end_line(Explainer *explainer) {
    Value line = value_from_buffer(&explainer->printer.out);
    row_store_append(explainer->lines, &line);
    explainer->printer.out.length = 0;
}

const char *source_label(const Explainer *explainer, const Source *source) {
    for (int i = 0; i < explainer->sources.count; i++)
        if (((const SourceLabel *)explainer->sources.items[i])->source == source)
            return ((const SourceLabel *)explainer->sources.items[i])->name;
    return NULL;
}

static bool is_label_taken(const Explainer *explainer, const char *name) {
    interrupt_check();
    for (int i = 0; i < explainer->sources.count; i++)
        if (strcmp(((const SourceLabel *)explainer->sources.items[i])->name, name) == 0)
            return true;
    return false;
}

static void name_source(Explainer *explainer, const Source *source) {
    Arena *arena = explainer->printer.arena;
    const char *name = source->name ? source->name : "unnamed";
    SourceLabel label = {source, name};
    for (int number = 1; is_label_taken(explainer, label.name); number++)
        label.name = arena_format(arena, "%s_%d", name, number);
    list_append(arena, &explainer->sources, arena_copy(arena, &label, sizeof label));
    for (int i = source->kind == SOURCE_TABLE ? -SYSTEM_COLUMN_COUNT : 0; i < source->column_count;
         i++) {
        SlotMeaning *meaning = &explainer->printer.slots[source->first_slot + i];
        *meaning = (SlotMeaning){.relation = label.name};
        if (i >= 0 && source->kind != SOURCE_TABLE)
            meaning->column = source->column_names ? source->column_names[i]
                                                   : arena_format(arena, "column%d", i + 1);
    }
}

static bool name_slots(Query *query, void *argument);

static Visit name_slots_of_subquery(Expression *expression, void *argument) {
    Explainer *explainer = argument;
    List *subplans = &explainer->printer.subplans;
    if (expression->kind == EXPRESSION_SUBQUERY &&
        list_find(*subplans, expression->subquery->query) < 0) {
        list_append(explainer->printer.arena, subplans, expression->subquery->query);
        name_slots(expression->subquery->query, explainer);
    }
    return VISIT_ARGUMENTS;
}

static bool name_slots_within(Expression *expression, void *explainer) {
    return expression_walk(expression, name_slots_of_subquery, explainer);
}

/* Gives the printer a meaning for each slot, and a number for each subquery. */
static bool name_slots(Query *query, void *argument) {
    Explainer *explainer = argument;
    Printer *printer = &explainer->printer;
    List leaves = {0};
    if (query->modification)
        name_source(explainer, query->modification->target);
    source_list_leaves(printer->arena, query->from, &leaves);
    for (int i = 0; i < leaves.count; i++)
        if (!((const Source *)leaves.items[i])->is_written)
            name_source(explainer, leaves.items[i]);
    for (int i = 0; i < query->group_keys.count; i++)
        printer->slots[query->group_slot + i].expression = query->group_keys.items[i];
    for (int i = 0; query->kind != QUERY_SELECT && i < query->column_count; i++)
        if (!printer->slots[query->output_slot + i].column)
            printer->slots[query->output_slot + i].column = query_target(query, i)->name;
    name_results(printer, query->aggregates);
    name_results(printer, query->groupings);
    return query_visit_parts(query, &(PartVisitor){name_slots_within, name_slots, explainer});
}

static void put_counts(Explainer *explainer, const Plan *plan) {
    Buffer *out = &explainer->printer.out;
    if (explainer->options.shows_estimates)
        buffer_format(out, "  (rows=%.0f)", plan->rows);
    if (!explainer->measures)
        return;
    const Measure *measure = measure_of(explainer->measures, plan);
    double loops = (double)measure->loops;
    if (!measure->loops) {
        buffer_append_string(out, " (never executed)");
        return;
    }
    buffer_append_string(out, " (actual ");
    if (explainer->options.shows_timing)
        buffer_format(out, "time=%.3f..%.3f ", (double)measure->first_row_us / 1000 / loops,
                      (double)measure->total_us / 1000 / loops);
    buffer_format(out, "rows=%.0f loops=%.0f)", (double)measure->rows / loops, loops);
}

static void put_tree(Explainer *explainer, const Plan *top, bool is_root);

static void put_titled(Explainer *explainer, const char *title, const Query *query) {
    start_line(explainer, title);
    end_line(explainer);
    explainer->margin += INDENT_DETAILS;
    put_tree(explainer, query->plan, false);
    explainer->margin -= INDENT_DETAILS;
}

static void put_common_tables(Explainer *explainer, const Query *query) {
    for (int i = 0; i < query->common_tables.count; i++) {
        const CommonTable *table = query->common_tables.items[i];
        if (table->query && table->query->plan &&
            (table->reference_count || table->query->modification))
            put_titled(explainer, arena_format(explainer->printer.arena, "CTE %s", table->name),
                       table->query);
    }
}

static Visit put_subplan(Expression *expression, void *argument) {
    Explainer *explainer = argument;
    Arena *arena = explainer->printer.arena;
    const Query *query =
        expression->kind == EXPRESSION_SUBQUERY ? expression->subquery->query : NULL;
    if (query && query->plan && list_find(explainer->shown, query) < 0) {
        list_append(arena, &explainer->shown, query);
        put_titled(
            explainer,
            arena_format(arena, "SubPlan %d", list_find(explainer->printer.subplans, query) + 1),
            query);
    }
    return VISIT_ARGUMENTS;
}

static bool put_subplans_within(Expression *expression, void *explainer) {
    return expression_walk(expression, put_subplan, explainer);
}

static bool skip_query(Query *query UNUSED, void *argument UNUSED) {
    return false;
}

static void put_inputs(Explainer *explainer, const Plan *plan) {
    if (plan->input)
        put_tree(explainer, plan->input, false);
    for (int i = 1; plan->kind == PLAN_AGGREGATE && i < plan->extremes.count; i++)
        put_tree(explainer, plan->extremes.items[i], false);
    for (int i = 0; plan->kind == PLAN_ALTERNATIVES && i < plan->alternatives.count; i++)
        put_tree(explainer, plan->alternatives.items[i], false);
    if (plan->kind == PLAN_JOIN)
        put_tree(explainer, plan->join.inner, false);
    if (plan->kind == PLAN_SET_OPERATION || plan->kind == PLAN_RECURSION)
        put_tree(explainer, plan->query->right->plan, false);
}

/* Computing a query's columns is not shown as a step, unless it has a filter. Then the step that is
 * shown may be the top of several queries, whose WITH and subqueries come under it. */
static void put_tree(Explainer *explainer, const Plan *top, bool is_root) {
    stack_check();
    const Plan *plan = top;
    while (plan->kind == PLAN_PROJECT && !plan->filter)
        plan = plan->input;
    int margin = explainer->margin;
    start_line(explainer, is_root ? "" : "->  ");
    put_step_name(explainer, plan);
    put_counts(explainer, plan);
    end_line(explainer);
    explainer->margin += INDENT_DETAILS + (is_root ? 0 : INDENT_ARROW);
    if (explainer->options.is_verbose && (top->kind == PLAN_PROJECT || top == top->query->plan))
        put_output(explainer, top->query);
    put_step_details(explainer, plan);
    for (const Plan *step = top; step != plan->input; step = step->input)
        if (step == step->query->plan)
            put_common_tables(explainer, step->query);
    put_inputs(explainer, plan);
    put_subplans_within(plan->filter, explainer);
    for (const Plan *step = top; step != plan->input; step = step->input)
        if (step == step->query->plan)
            query_visit_parts((Query *)step->query,
                              &(PartVisitor){put_subplans_within, skip_query, explainer});
    explainer->margin = margin;
}

void explain_query(Explainer *explainer, Query *query) {
    explainer->printer.is_for_plan = true;
    name_slots(query, explainer);
    put_tree(explainer, query->plan, true);
}
