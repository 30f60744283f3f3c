/* Builds the plan of a FROM clause, placing each condition as early as it can go.
 *
 * Every join is a nested loop. What makes one quick is its inner side: an index scan whose keys
 * come from the outer row, or a lookup in a hash table that was built once. */
#include "executor/plan/planner.h"
#include "types/builtin_types.h"

static Plan *plan_tree(Planner *planner, Source *tree, List from_above, Place place);

static SourceSet sources_of(const Source *tree) {
    if (!tree)
        return 0;
    return tree->kind == SOURCE_JOIN ? sources_of(tree->left) | sources_of(tree->right)
                                     : source_bit(tree);
}

static void gather_units(Planner *planner, Source *tree, List *units, List *conditions) {
    if (!tree)
        return;
    if (tree->kind == SOURCE_JOIN && tree->join == JOIN_INNER) {
        stack_check();
        gather_units(planner, tree->left, units, conditions);
        gather_units(planner, tree->right, units, conditions);
        add_conditions(planner, tree->condition, conditions);
        return;
    }
    Unit *unit = ARENA_NEW(planner->arena, Unit);
    unit->source = tree;
    unit->sources = sources_of(tree);
    List slots = tree->kind == SOURCE_TABLE ? (List){0} : slots_read_by_source(planner, tree);
    for (int i = 0; i < slots.count; i++)
        if (!(reach_of_slots(planner, (List){slots.items + i, 1}).sources & unit->sources))
            list_append(planner->arena, &unit->lateral_slots, slots.items[i]);
    unit->lateral = reach_of_slots(planner, unit->lateral_slots);
    list_append(planner->arena, units, unit);
}

/* Moves the conditions that read nothing but these sources out of the list, and returns them. */
static List take_conditions(Planner *planner, List *conditions, SourceSet sources) {
    List taken = {0}, left = {0};
    for (int i = 0; i < conditions->count; i++) {
        const Condition *condition = conditions->items[i];
        list_append(planner->arena, condition->reach.sources & ~sources ? &left : &taken,
                    condition);
    }
    *conditions = left;
    return taken;
}

/* Subqueries go last, since they cost the most. */
static Expression *conjunction_of(Planner *planner, Expression *first, List conditions) {
    List tests = first ? list_of(planner->arena, first) : (List){0};
    for (int with_subquery = 0; with_subquery < 2; with_subquery++)
        for (int i = 0; i < conditions.count; i++) {
            const Condition *condition = conditions.items[i];
            if (condition->has_subquery == with_subquery)
                list_append(planner->arena, &tests, condition->test);
        }
    Expression *all = expression_and(planner->arena, tests);
    compile_expression(planner, all);
    return all;
}

static Plan *filtered(Planner *planner, Plan *plan, List conditions) {
    plan->filter = conjunction_of(planner, plan->filter, conditions);
    for (int i = 0; i < conditions.count; i++)
        plan->rows *= selectivity(planner, conditions.items[i]);
    plan->rows = MAXIMUM(1, plan->rows);
    return plan;
}

static Plan *plan_scan(Planner *planner, PlanKind kind, const Source *source) {
    Plan *plan = plan_new(planner, kind, NULL);
    plan->rows = source_rows(source);
    plan->scan.source = source;
    const Modification *change = planner->query->modification;
    bool is_updated = change && change->target == source && change->command == WRITE_UPDATE;
    for (int i = 0; i < source->column_count; i++) {
        if (planner->is_used[source->first_slot + i])
            plan->scan.column_count = i + 1;
        if (planner->is_used[source->first_slot + i] ||
            (is_updated && planner->is_used[change->new_row + i]))
            plan->scan.columns |= column_bit(i);
    }
    return plan;
}

static Plan *plan_path(Planner *planner, const Source *source, AccessPath path) {
    Plan *plan = plan_scan(planner, PLAN_TABLE_SCAN, source);
    plan->rows = path.rows_read;
    plan->scan.access = path.access;
    plan->scan.cursor_name = path.cursor_name;
    for (int i = COLUMN_XMAX; i <= COLUMN_CTID; i++)
        plan->scan.reads_system_columns |= planner->is_used[source->first_slot + i];
    plan->scan.reads_ctid = planner->is_used[source->first_slot + COLUMN_CTID];
    if (!path.access.index && !path.cursor_name)
        source->table_lock->use =
            source_intends_to_write(source) ? TABLE_READ_WHOLE_TO_WRITE : TABLE_READ_WHOLE;
    return plan;
}

static Plan *plan_alternatives(Planner *planner, const Source *source, AccessPath path) {
    Plan *plan = plan_new(planner, PLAN_ALTERNATIVES, NULL);
    plan->rows = path.rows_read;
    for (int i = 0; i < path.alternatives.count; i++)
        list_append(planner->arena, &plan->alternatives,
                    plan_path(planner, source, *(const AccessPath *)path.alternatives.items[i]));
    return plan;
}

static Plan *plan_table(Planner *planner, const Source *source, List conditions, Place place) {
    AccessPath path = choose_access(planner, source, conditions, place.order);
    Plan *plan = (path.alternatives.count ? plan_alternatives : plan_path)(planner, source, path);
    if (plan->kind == PLAN_TABLE_SCAN && plan->scan.reads_ctid && !path.access.index)
        plan->scan.ctids = match_ctids(planner, source, conditions);
    if (path.access.is_ordered && place.ordered_keys)
        *place.ordered_keys = path.ordered_keys;
    planner->rows_read += place.repeats * path.rows_read;
    plan->filter = source->policy;
    List rest = {0};
    for (int i = 0; i < conditions.count; i++)
        if (list_find(path.absorbed, conditions.items[i]) < 0)
            list_append(planner->arena, &rest, conditions.items[i]);
    return filtered(planner, plan, rest);
}

static Plan *plan_join(Planner *planner, JoinKind kind, Plan *outer, Plan *inner) {
    Plan *join = plan_new(planner, PLAN_JOIN, outer);
    join->join.kind = kind;
    join->join.inner = inner;
    join->rows = MINIMUM(outer->rows * inner->rows, 1e30);
    return join;
}

/* Makes keys of the equalities among the conditions, and leaves the others in the list. */
static Plan *plan_lookup(Planner *planner, Source *tree, Plan *input, List *conditions,
                         List outer_slots) {
    Plan *lookup = plan_new(planner, PLAN_LOOKUP, input);
    lookup->slots = slots_in_use(planner, tree);
    lookup->lookup.outer_slots = outer_slots;
    List rest = {0};
    for (int i = 0; i < conditions->count; i++) {
        const Condition *condition = conditions->items[i];
        int side = hashable_side(condition, sources_of(tree));
        if (side < 0) {
            list_append(planner->arena, &rest, condition);
            continue;
        }
        list_append(planner->arena, &lookup->lookup.keys, condition->test->arguments[side]);
        list_append(planner->arena, &lookup->lookup.probes, condition->test->arguments[!side]);
    }
    *conditions = rest;
    return lookup;
}

static Plan *plan_full_join(Planner *planner, Source *join, List on, Place place) {
    Place once = {place.known, 1, 1};
    Plan *left = plan_tree(planner, join->left, (List){0}, once);
    Plan *right = plan_lookup(planner, join->right,
                              plan_tree(planner, join->right, (List){0}, once), &on, (List){0});
    Plan *plan = plan_join(planner, JOIN_FULL, left, right);
    plan->rows = left->rows + right->rows;
    plan->slots = right->slots;
    plan->join.condition = conjunction_of(planner, NULL, on);
    plan->join.input_slots = slots_in_use(planner, join->left);
    return plan;
}

/* Conditions from above may go down to the side that is kept, and ON's to the side that is not. */
static Plan *plan_outer_join(Planner *planner, Source *join, List conditions, Place place) {
    List on = {0};
    add_conditions(planner, join->condition, &on);
    if (join->join == JOIN_FULL)
        return filtered(planner, plan_full_join(planner, join, on, place), conditions);
    SourceSet known = place.known | sources_of(join->left);
    Plan *left =
        plan_tree(planner, join->left, take_conditions(planner, &conditions, known), place);
    double repeats = MAXIMUM(2, place.repeats * left->rows);
    Plan *right =
        plan_tree(planner, join->right, on, (Place){known, repeats, source_rows(join->left)});
    Plan *plan = plan_join(planner, JOIN_LEFT, left, right);
    plan->slots = slots_in_use(planner, join->right);
    return filtered(planner, plan, conditions);
}

static Plan *plan_presence(Planner *planner, const Source *source, Plan *input) {
    Target *marker = ARENA_NEW(planner->arena, Target);
    marker->expression = expression_constant(planner->arena, &type_tid, value_integer(0));
    compile_expression(planner, marker->expression);
    Query query = {.targets = list_of(planner->arena, marker),
                   .output_slot = source->presence_slot};
    Plan *plan = plan_new(planner, PLAN_PROJECT, input);
    plan->query = arena_copy(planner->arena, &query, sizeof query);
    return plan;
}

static Plan *plan_directly(Planner *planner, Source *source, List conditions, Place place) {
    static const PlanKind scans[] = {
        [SOURCE_SYSTEM] = PLAN_SYSTEM_SCAN,     [SOURCE_SEQUENCE] = PLAN_SYSTEM_SCAN,
        [SOURCE_TRANSITION] = PLAN_SYSTEM_SCAN, [SOURCE_FUNCTIONS] = PLAN_FUNCTION_SCAN,
        [SOURCE_VALUES] = PLAN_VALUES_SCAN,     [SOURCE_COMMON_TABLE] = PLAN_COMMON_SCAN};
    if (source->kind == SOURCE_TABLE)
        return plan_table(planner, source, conditions, place);
    if (source->kind == SOURCE_JOIN)
        return plan_outer_join(planner, source, conditions, place);
    Plan *plan =
        source->subquery ? source->subquery->plan : plan_scan(planner, scans[source->kind], source);
    if (source->kind == SOURCE_SYSTEM)
        plan->scan.search = choose_system_access(planner, source, conditions).search;
    if (planner->is_used[source->presence_slot])
        plan = plan_presence(planner, source, plan);
    return filtered(planner, plan, conditions);
}

static Plan *plan_unit(Planner *planner, const Unit *unit, List conditions, Place place) {
    Estimate guess =
        place.repeats > 1 ? estimate_unit(planner, unit, conditions, place) : (Estimate){0};
    if (!guess.is_hashed)
        return plan_directly(planner, unit->source, conditions, place);
    List local = {0}, rest = {0};
    for (int i = 0; i < conditions.count; i++) {
        const Condition *condition = conditions.items[i];
        list_append(planner->arena,
                    condition_is_local(condition, unit->sources) && !condition->is_volatile ? &local
                                                                                            : &rest,
                    condition);
    }
    Plan *input = plan_directly(planner, unit->source, local, (Place){place.known, 1, 1});
    Plan *lookup = plan_lookup(planner, unit->source, input, &rest, unit->lateral_slots);
    filtered(planner, lookup, rest)->rows = MAXIMUM(1, guess.rows);
    return lookup;
}

/* A condition that reads none of these sources is tested once, before they are read at all. */
static Plan *plan_gate(Planner *planner, List *conditions, SourceSet known, bool is_only_step) {
    List gates = {0}, rest = {0};
    for (int i = 0; i < conditions->count; i++) {
        const Condition *condition = conditions->items[i];
        bool is_gate =
            is_only_step || (!(condition->reach.sources & ~known) && !condition->is_volatile);
        list_append(planner->arena, is_gate ? &gates : &rest, condition);
    }
    *conditions = rest;
    return gates.count || is_only_step
               ? filtered(planner, plan_new(planner, PLAN_ONE_ROW, NULL), gates)
               : NULL;
}

static Plan *plan_tree(Planner *planner, Source *tree, List from_above, Place place) {
    stack_check();
    List units = {0}, conditions = {0};
    gather_units(planner, tree, &units, &conditions);
    list_append_all(planner->arena, &conditions, from_above);
    for (int i = 0; i < conditions.count; i++) {
        Condition *condition = conditions.items[i];
        if (condition->is_volatile && !(condition->reach.sources & ~place.known))
            condition->reach.sources |= sources_of(tree); /* To be tested on each joined row. */
    }
    Plan *plan = plan_gate(planner, &conditions, place.known, units.count == 0);
    units = order_units(planner, units, conditions, place);
    for (int i = 0; i < units.count; i++) {
        const Unit *unit = units.items[i];
        Plan *next =
            plan_unit(planner, unit,
                      take_conditions(planner, &conditions, place.known | unit->sources), place);
        plan = plan ? plan_join(planner, JOIN_INNER, plan, next) : next;
        place = place_after(place, unit, next->rows);
    }
    assert(conditions.count == 0);
    return plan;
}

Plan *plan_sources(Planner *planner, const WantedOrder *order, int *ordered_keys) {
    enum { RUNS_OF_A_CORRELATED_QUERY = 100 };
    Query *query = planner->query;
    List conditions = {0};
    add_conditions(planner, query->where, &conditions);
    double repeats = query->outer_slots.count ? RUNS_OF_A_CORRELATED_QUERY : 1;
    return plan_tree(planner, query->from, conditions,
                     (Place){0, repeats, repeats > 1 ? 1e9 : 1, order, ordered_keys});
}
