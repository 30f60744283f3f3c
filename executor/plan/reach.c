/* Which slots, and so which sources, an expression or a query reads. */
#include "executor/plan/planner.h"
#include "types/builtin_types.h"

typedef struct SlotVisit {
    void (*visit)(Expression *slot, void *);
    void *argument;
} SlotVisit;

static void visit_each(List slots, const SlotVisit *visitor) {
    for (int i = 0; i < slots.count; i++)
        visitor->visit(slots.items[i], visitor->argument);
}

/* A subquery has been planned by now, so it knows what it reads from outside. */
static Visit visit_node(Expression *expression, void *argument) {
    const SlotVisit *visitor = argument;
    if (expression->kind == EXPRESSION_SLOT && !expression->column.is_temporary)
        visitor->visit(expression, visitor->argument);
    if (expression->kind == EXPRESSION_SUBQUERY)
        visit_each(expression->subquery->query->outer_slots, visitor);
    return VISIT_ARGUMENTS;
}

static void visit_slots_read(Expression *expression, void (*visit)(Expression *, void *),
                             void *argument) {
    expression_walk(expression, visit_node, &(SlotVisit){visit, argument});
}

typedef struct Collector {
    Planner *planner;
    List slots;
    Slot first_own, end_own;
} Collector;

static void collect_slot(Expression *slot, void *argument) {
    Collector *collector = argument;
    if (slot->slot >= collector->first_own && slot->slot < collector->end_own)
        return;
    for (int i = 0; i < collector->slots.count; i++)
        if (((const Expression *)collector->slots.items[i])->slot == slot->slot)
            return;
    list_append(collector->planner->arena, &collector->slots, slot);
}

static bool collect_from_expression(Expression *expression, void *collector) {
    visit_slots_read(expression, collect_slot, collector);
    return false;
}

static bool collect_from_query(Query *query, void *collector) {
    visit_each(query->outer_slots, &(SlotVisit){collect_slot, collector});
    return false;
}

/* The reader of a common table depends on all that the table does; and within its recursion, on
 * which round it is. */
static void collect_from_common_tables(Collector *collector, Source *tree) {
    List leaves = {0};
    source_list_leaves(collector->planner->arena, tree, &leaves);
    for (int i = 0; i < leaves.count; i++) {
        const Source *source = leaves.items[i];
        const CommonTable *table = source->common_table;
        if (table && source->reads_last_round)
            collect_slot(expression_slot(collector->planner->arena, &type_int8, NO_TYPMOD,
                                         table->round_slot),
                         collector);
        else if (table)
            collect_from_query(table->query, collector);
    }
}

void find_outer_slots(Planner *planner, Query *query) {
    Collector collector = {planner, {0}, query->first_slot, query->end_slot};
    query_visit_parts(query,
                      &(PartVisitor){collect_from_expression, collect_from_query, &collector});
    collect_from_common_tables(&collector, query->from);
    for (int i = collector.slots.count; query->recursion && i-- > 0;)
        if (((const Expression *)collector.slots.items[i])->slot == query->recursion->round_slot)
            list_remove_at(&collector.slots, i);
    query->outer_slots = collector.slots;
}

List slots_read_by_source(Planner *planner, Source *source) {
    Collector collector = {planner};
    source_visit_parts(source,
                       &(PartVisitor){collect_from_expression, collect_from_query, &collector});
    collect_from_common_tables(&collector, source);
    return collector.slots;
}

typedef struct ReachSearch {
    const Planner *planner;
    Reach reach;
} ReachSearch;

static Slot lowest_slot(const Source *source) {
    return source->first_slot - (source->kind == SOURCE_TABLE ? SYSTEM_COLUMN_COUNT : 0);
}

static void add_to_reach(Expression *slot, void *argument) {
    ReachSearch *search = argument;
    List leaves = search->planner->leaves;
    for (int i = 0; i < leaves.count; i++) {
        const Source *source = leaves.items[i];
        if (slot->slot == source->presence_slot ||
            (slot->slot >= lowest_slot(source) &&
             slot->slot < source->first_slot + source->column_count)) {
            search->reach.sources |= source_bit(source);
            return;
        }
    }
    search->reach.reads_outer = true;
}

Reach reach_of(const Planner *planner, Expression *expression) {
    ReachSearch search = {planner};
    visit_slots_read(expression, add_to_reach, &search);
    return search.reach;
}

Reach reach_of_slots(const Planner *planner, List slots) {
    ReachSearch search = {planner};
    visit_each(slots, &(SlotVisit){add_to_reach, &search});
    return search.reach;
}

static bool has_term(const Expression *conjunction, const Expression *term) {
    for (int i = 0; conjunction->kind == EXPRESSION_AND && i < conjunction->argument_count; i++)
        if (has_term(conjunction->arguments[i], term))
            return true;
    return expression_equals(conjunction, term);
}

/* A comparison that every alternative makes holds by itself, and may serve as a key. */
static void add_shared_terms(Planner *planner, const Expression *either, List *tests) {
    List terms = {0};
    expression_split_and(planner->arena, either->arguments[0], &terms);
    for (int i = 0; i < terms.count; i++) {
        Expression *term = terms.items[i];
        bool is_shared = term->kind == EXPRESSION_COMPARE;
        for (int other = 1; is_shared && other < either->argument_count; other++)
            is_shared = has_term(either->arguments[other], term);
        if (is_shared && expression_volatility(term) != VOLATILE)
            list_append(planner->arena, tests, term);
    }
}

void add_conditions(Planner *planner, Expression *conjunction, List *conditions) {
    List tests = {0};
    expression_split_and(planner->arena, conjunction, &tests);
    for (int i = 0; i < tests.count; i++) {
        Expression *test = tests.items[i];
        if (test->kind == EXPRESSION_OR && test->argument_count)
            add_shared_terms(planner, test, &tests);
        if (test->kind == EXPRESSION_CONSTANT && value_is_true(test->constant))
            continue;
        Condition *condition = arena_allocate(planner->arena, sizeof *condition);
        *condition = (Condition){.test = test,
                                 .reach = reach_of(planner, test),
                                 .is_volatile = expression_volatility(test) == VOLATILE,
                                 .has_subquery = expression_contains(test, EXPRESSION_SUBQUERY)};
        if (test->kind == EXPRESSION_COMPARE || test->kind == EXPRESSION_QUANTIFIED)
            for (int side = 0; side < 2; side++)
                condition->sides[side] = reach_of(planner, test->arguments[side]);
        list_append(planner->arena, conditions, condition);
    }
}

SlotSet slots_in_use(Planner *planner, Source *tree) {
    List leaves = {0};
    source_list_leaves(planner->arena, tree, &leaves);
    int capacity = 0;
    for (int i = 0; i < leaves.count; i++)
        capacity += ((const Source *)leaves.items[i])->column_count + SYSTEM_COLUMN_COUNT;
    SlotSet set = {arena_allocate(planner->arena, (size_t)capacity * sizeof(Slot))};
    for (int i = 0; i < leaves.count; i++) {
        const Source *source = leaves.items[i];
        for (Slot slot = lowest_slot(source); slot < source->first_slot + source->column_count;
             slot++)
            if (planner->is_used[slot])
                set.slots[set.count++] = slot;
        if (source->kind != SOURCE_TABLE && planner->is_used[source->presence_slot])
            set.slots[set.count++] = source->presence_slot;
    }
    return set;
}
