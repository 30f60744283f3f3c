/* Stacks a step for each window that is in use, in an order that needs few sorts. */
#include "executor/plan/planner.h"

static List calls_over(Planner *planner, const Window *window) {
    interrupt_check();
    List all = planner->query->window_calls, calls = {0};
    for (int i = 0; i < all.count; i++)
        if (((const Expression *)all.items[i])->aggregate->window == window)
            list_append(planner->arena, &calls, all.items[i]);
    return calls;
}

static void add_slots_of(SlotSet *set, List expressions) {
    for (int i = 0; i < expressions.count; i++)
        set->slots[set->count++] = ((const Expression *)expressions.items[i])->slot;
}

/* What the clauses after the first window may read, with room for the calls' own slots. */
static SlotSet slots_of_input(Planner *planner) {
    const Query *query = planner->query;
    SlotSet sources = query->is_grouped ? (SlotSet){0} : slots_in_use(planner, query->from);
    int capacity = sources.count + query->group_keys.count + query->carried.count +
                   query->aggregates.count + query->groupings.count + query->window_calls.count;
    SlotSet set = {ARENA_ARRAY(planner->arena, Slot, capacity)};
    for (int i = 0; i < sources.count; i++)
        set.slots[set.count++] = sources.slots[i];
    for (int i = 0; i < query->group_keys.count; i++)
        set.slots[set.count++] = query->group_slot + i;
    add_slots_of(&set, query->carried);
    add_slots_of(&set, query->aggregates);
    add_slots_of(&set, query->groupings);
    return set;
}

/* One that needs no sort after the previous, if there is one; and the longest order that serves. */
static int choose_next(List waiting, const Window *previous) {
    int chosen = waiting.count - 1;
    for (int i = 0; previous && i < waiting.count; i++)
        if (window_order_follows_from(waiting.items[i], previous))
            chosen = i;
    bool is_free = previous && window_order_follows_from(waiting.items[chosen], previous);
    for (int i = waiting.count; i-- > 0;)
        if (window_order_follows_from(waiting.items[chosen], waiting.items[i]) &&
            (!is_free || window_order_follows_from(waiting.items[i], previous)))
            chosen = i;
    return chosen;
}

Plan *plan_windows(Planner *planner, Plan *plan) {
    const Query *query = planner->query;
    if (!query->window_calls.count)
        return plan;
    List waiting = {0};
    for (int i = 0; i < query->windows.count; i++)
        if (calls_over(planner, query->windows.items[i]).count)
            list_append(planner->arena, &waiting, query->windows.items[i]);
    SlotSet kept = slots_of_input(planner);
    for (const Window *previous = NULL; waiting.count;) {
        int index = choose_next(waiting, previous);
        const Window *window = waiting.items[index];
        list_remove_at(&waiting, index);
        plan = plan_new(planner, PLAN_WINDOW, plan);
        plan->slots = kept;
        plan->window.definition = window;
        plan->window.calls = calls_over(planner, window);
        plan->window.sorts =
            window->keys.count && !(previous && window_order_follows_from(window, previous));
        add_slots_of(&kept, plan->window.calls);
        previous = window;
    }
    return plan;
}
