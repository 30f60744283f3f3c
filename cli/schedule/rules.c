#include "cli/schedule/rules.h"

typedef enum Mode { MODE_NONE, MODE_SHARE, MODE_EXCLUSIVE } Mode;

/* The mode in which each transaction holds one item. */
typedef Mode Holders[MOST_TRANSACTIONS];

static bool has_ended(const Schedule *schedule, int transaction, int place) {
    return schedule->ends[transaction] != NONE && schedule->ends[transaction] < place;
}

static bool has_ended_by(const Schedule *schedule, int transaction, int place, Action action) {
    return has_ended(schedule, transaction, place) &&
           schedule->operations[schedule->ends[transaction]].action == action;
}

/* The write whose value this read or write meets, if it is another transaction's and that one is
 * still running. An abort has undone its transaction's writes. */
static const Operation *uncommitted_write(const Schedule *schedule, int place) {
    const Operation *access = &schedule->operations[place];
    for (int i = place - 1; i >= 0; i--) {
        const Operation *write = &schedule->operations[i];
        if (write->action != ACTION_WRITE || write->item != access->item ||
            has_ended_by(schedule, write->transaction, place, ACTION_ABORT))
            continue;
        bool is_harmless = write->transaction == access->transaction ||
                           has_ended(schedule, write->transaction, place);
        return is_harmless ? NULL : write;
    }
    return NULL;
}

const char *rules_why_not_recoverable(Arena *arena, const Schedule *schedule) {
    TransactionSet committed = schedule_ended_by(schedule, ACTION_COMMIT);
    for (int i = 0; i < schedule->count; i++) {
        const Operation *read = &schedule->operations[i];
        if (read->action != ACTION_READ || !set_has(committed, read->transaction))
            continue;
        const Operation *write = uncommitted_write(schedule, i);
        int commit = schedule->ends[read->transaction];
        if (write && !has_ended_by(schedule, write->transaction, commit, ACTION_COMMIT))
            return arena_format(arena, "%s sees %s, and T%d has not committed by %s", read->text,
                                write->text, schedule->numbers[write->transaction],
                                schedule->operations[commit].text);
    }
    return NULL;
}

static const char *find_early_access(Arena *arena, const Schedule *schedule, bool writes_count) {
    for (int i = 0; i < schedule->count; i++) {
        const Operation *access = &schedule->operations[i];
        bool is_read = access->action == ACTION_READ;
        if (!is_read && !(writes_count && access->action == ACTION_WRITE))
            continue;
        const Operation *write = uncommitted_write(schedule, i);
        if (write)
            return arena_format(arena, "%s %s %s before T%d has ended", access->text,
                                is_read ? "sees" : "overwrites", write->text,
                                schedule->numbers[write->transaction]);
    }
    return NULL;
}

const char *rules_why_not_cascadeless(Arena *arena, const Schedule *schedule) {
    return find_early_access(arena, schedule, false);
}

const char *rules_why_not_strict(Arena *arena, const Schedule *schedule) {
    return find_early_access(arena, schedule, true);
}

/* Applies the operation to its transaction's lock. Returns whether that became stronger. */
static bool change_mode(Mode *held, Action action) {
    Mode before = *held;
    if (action == ACTION_UNLOCK)
        *held = MODE_NONE;
    else if (action == ACTION_WRITE || action == ACTION_EXCLUSIVE)
        *held = MODE_EXCLUSIVE;
    else if (action == ACTION_DOWNGRADE || before == MODE_NONE)
        *held = MODE_SHARE;
    return *held > before;
}

const char *rules_why_not_legal(Arena *arena, const Schedule *schedule) {
    Holders *locks = ARENA_ARRAY(arena, Holders, schedule->items.count + 1);
    for (int i = 0; i < schedule->count; i++) {
        const Operation *operation = &schedule->operations[i];
        if (operation->item == NONE)
            continue;
        Mode *holders = locks[operation->item], *own = &holders[operation->transaction];
        if (!change_mode(own, operation->action))
            continue;
        for (int other = 0; other < schedule->transaction_count; other++) {
            if (other != operation->transaction && !has_ended(schedule, other, i) &&
                holders[other] != MODE_NONE && MAXIMUM(holders[other], *own) == MODE_EXCLUSIVE)
                return arena_format(arena, "%s conflicts with a lock that T%d holds",
                                    operation->text, schedule->numbers[other]);
        }
    }
    return NULL;
}

const char *rules_why_not_two_phase(Arena *arena, const Schedule *schedule) {
    Holders *locks = ARENA_ARRAY(arena, Holders, schedule->items.count + 1);
    const Operation *first_releases[MOST_TRANSACTIONS] = {0};
    for (int i = 0; i < schedule->count; i++) {
        const Operation *operation = &schedule->operations[i];
        if (operation->item == NONE)
            continue;
        const Operation **release = &first_releases[operation->transaction];
        if (change_mode(&locks[operation->item][operation->transaction], operation->action) &&
            *release)
            return arena_format(arena, "%s takes a lock after %s", operation->text,
                                (*release)->text);
        if (operation->action >= ACTION_DOWNGRADE && !*release)
            *release = operation;
    }
    return NULL;
}
