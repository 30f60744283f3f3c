#include "cli/schedule/schedule.h"

#include "base/buffer.h"

TransactionSet schedule_ended_by(const Schedule *schedule, Action action) {
    TransactionSet set = 0;
    for (int i = 0; i < schedule->transaction_count; i++) {
        if (schedule->ends[i] != NONE && schedule->operations[schedule->ends[i]].action == action)
            set |= set_of(i);
    }
    return set;
}

TransactionSet schedule_everyone(const Schedule *schedule) {
    return UINT64_MAX >> (MOST_TRANSACTIONS - schedule->transaction_count);
}

Order schedule_sort(const Schedule *schedule, TransactionSet set) {
    Order order = {0};
    for (int i = 0; i < schedule->transaction_count; i++) {
        if (!set_has(set, i))
            continue;
        int place = order.count++;
        for (; place > 0 && schedule->numbers[order.transactions[place - 1]] > schedule->numbers[i];
             place--)
            order.transactions[place] = order.transactions[place - 1];
        order.transactions[place] = i;
    }
    return order;
}

char *schedule_names(Arena *arena, const Schedule *schedule, Order order, const char *separator) {
    Buffer names = {.arena = arena};
    for (int i = 0; i < order.count; i++)
        buffer_format(&names, "%sT%d", i ? separator : "",
                      schedule->numbers[order.transactions[i]]);
    return buffer_string(&names);
}

Schedule *schedule_complete(Arena *arena, const Schedule *schedule) {
    Schedule *copy = arena_copy(arena, schedule, sizeof *schedule);
    copy->operations = ARENA_ARRAY(arena, Operation, schedule->count + MOST_TRANSACTIONS);
    memcpy(copy->operations, schedule->operations, sizeof(Operation) * (size_t)schedule->count);
    Order everyone = schedule_sort(schedule, schedule_everyone(schedule));
    for (int i = 0; i < everyone.count; i++) {
        int transaction = everyone.transactions[i];
        if (copy->ends[transaction] != NONE)
            continue;
        copy->ends[transaction] = copy->count;
        copy->operations[copy->count++] =
            (Operation){ACTION_COMMIT, transaction, NONE,
                        arena_format(arena, "c%d", copy->numbers[transaction])};
    }
    return copy;
}
