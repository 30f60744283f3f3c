/* Guesses what reading each source would cost at each place, and orders a run of inner joins. */
#include <math.h>

#include "executor/plan/planner.h"

/* Costs count rows read. */
enum { ROWS_OF_A_FUNCTION = 100, STARTS_TO_TRY = 8, NEGLIGIBLE_COST = 2000 };
static const double index_probe_cost = 6, hash_build_cost = 4, joined_row_cost = 4,
                    most_rows = 1e30;

bool condition_is_local(const Condition *condition, SourceSet own) {
    return !(condition->reach.sources & ~own) && !condition->reach.reads_outer;
}

int hashable_side(const Condition *condition, SourceSet own) {
    const Expression *test = condition->test;
    if (test->kind != EXPRESSION_COMPARE || test->builtin->comparison != COMPARE_EQUAL ||
        condition->is_volatile || condition_is_local(condition, own))
        return -1;
    for (int side = 0; side < 2; side++) {
        Reach mine = condition->sides[side];
        if (mine.sources && !(mine.sources & ~own) && !mine.reads_outer &&
            !(condition->sides[!side].sources & own))
            return side;
    }
    return -1;
}

double source_rows(const Source *source) {
    if (!source)
        return 1;
    switch (source->kind) {
    case SOURCE_TABLE:
        return table_rows(source);
    case SOURCE_SUBQUERY:
        return source->subquery->plan->rows;
    case SOURCE_VALUES:
        return source->rows.count;
    case SOURCE_COMMON_TABLE:
        return source->reads_last_round ? 1 : source->common_table->query->plan->rows;
    case SOURCE_JOIN:
        return source->join == JOIN_LEFT
                   ? source_rows(source->left)
                   : fmax(source_rows(source->left), source_rows(source->right));
    default:
        return ROWS_OF_A_FUNCTION;
    }
}

static List conditions_on(Planner *planner, List conditions, SourceSet own, SourceSet known) {
    List relevant = {0};
    for (int i = 0; i < conditions.count; i++) {
        const Condition *condition = conditions.items[i];
        if (condition->reach.sources & own && !(condition->reach.sources & ~(own | known)))
            list_append(planner->arena, &relevant, condition);
    }
    return relevant;
}

/* An outer join is judged by the table that drives it. */
static AccessPath access_to_driver(Planner *planner, const Unit *unit, List conditions,
                                   Place place) {
    const Source *driver = unit->source;
    while (driver->kind == SOURCE_JOIN && driver->join != JOIN_FULL && driver->left)
        driver = driver->left;
    if (driver->kind != SOURCE_TABLE && driver->kind != SOURCE_SYSTEM)
        return (AccessPath){.rows_read = source_rows(unit->source)};
    conditions = conditions_on(planner, conditions, source_bit(driver), place.known);
    return driver->kind == SOURCE_TABLE ? choose_access(planner, driver, conditions, place.order)
                                        : choose_system_access(planner, driver, conditions);
}

Estimate estimate_unit(Planner *planner, const Unit *unit, List conditions, Place place) {
    conditions = conditions_on(planner, conditions, unit->sources, place.known);
    double all = source_rows(unit->source), local = all, matched = 1;
    bool has_key = false;
    for (int i = 0; i < conditions.count; i++) {
        const Condition *condition = conditions.items[i];
        bool is_key = hashable_side(condition, unit->sources) >= 0;
        if (condition_is_local(condition, unit->sources))
            local = fmax(1, local * selectivity(planner, condition));
        else
            matched *= is_key && !has_key && !distinct_in_equality(planner, condition->test)
                           ? 1 / fmax(1, fmin(all, place.distinct_keys))
                           : selectivity(planner, condition);
        has_key |= is_key;
    }
    place.order = NULL;
    AccessPath path = access_to_driver(planner, unit, conditions, place);
    double rows = fmin(local * matched, path.rows_read);
    bool is_keyed = path.needs || path.reads_outer;
    double direct = place.repeats * (fmax(path.rows_read, is_keyed ? local * matched : 0) +
                                     (path.access.index ? index_probe_cost : 1));
    /* A common table keeps its rows itself, and may have no end. */
    if (unit->lateral.sources || place.repeats <= 1 || (unit->source->common_table && !has_key))
        return (Estimate){direct, rows};
    double hashed = (is_keyed ? all : path.rows_read) + hash_build_cost * local +
                    place.repeats * (has_key ? 1 + rows : local);
    if (is_keyed && (direct < NEGLIGIBLE_COST || direct <= hashed || !has_key))
        return (Estimate){direct, is_keyed && path.rows_read > 1 ? local * matched : rows};
    return (Estimate){hashed, rows, true};
}

/* However few rows are expected, whatever follows may be read more than once. */
Place place_after(Place place, const Unit *unit, double rows) {
    return (Place){place.known | unit->sources, fmin(fmax(place.repeats * rows, 2), most_rows),
                   fmax(place.distinct_keys, source_rows(unit->source))};
}

/* Completes an order that starts with the given unit, or with any if that is -1, always taking the
 * cheapest next. Returns the cost. */
static double order_greedily(Planner *planner, List units, List conditions, Place place,
                             int first) {
    double total = 0;
    for (int next = 0; next < units.count; next++) {
        int best = -1;
        Estimate chosen = {0};
        for (int i = next; i < units.count; i++) {
            const Unit *unit = units.items[i];
            if (unit->lateral.sources & ~place.known || (next == 0 && first >= 0 && i != first))
                continue;
            Estimate guess = estimate_unit(planner, unit, conditions, place);
            double weight = joined_row_cost * place.repeats;
            if (best < 0 ||
                guess.cost + weight * guess.rows < 0.7 * (chosen.cost + weight * chosen.rows)) {
                best = i;
                chosen = guess;
            }
        }
        if (best < 0)
            return INFINITY;
        Unit *unit = units.items[best];
        memmove(units.items + next + 1, units.items + next, (size_t)(best - next) * sizeof(void *));
        units.items[next] = unit;
        total += chosen.cost;
        place = place_after(place, unit, chosen.rows);
        interrupt_check();
    }
    return total;
}

/* Among orders that cost about the same, the written one stays, as it mostly does in PostgreSQL. */
List order_units(Planner *planner, List units, List conditions, Place place) {
    if (units.count < 2)
        return units;
    List best = list_copy(planner->arena, units);
    double best_cost = order_greedily(planner, best, conditions, place, -1);
    for (int first = 0; units.count <= STARTS_TO_TRY && first < units.count; first++) {
        List order = list_copy(planner->arena, units);
        double cost = order_greedily(planner, order, conditions, place, first);
        if (place.order && place.order->is_limited &&
            access_to_driver(planner, units.items[first], conditions, place).access.is_ordered)
            cost /= 10;
        if (cost < 0.8 * best_cost) {
            best = order;
            best_cost = cost;
        }
    }
    return best;
}
