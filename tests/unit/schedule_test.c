/* The classes of schedules, against a twin that runs every serial order and reads the definitions
 * word for word. */
#include "tests/unit/seeded.h"

#include "base/buffer.h"
#include "cli/schedule/graph.h"
#include "cli/schedule/rules.h"
#include "cli/schedule/view.h"

enum { SEED = 19790, ROUNDS = 20000, MOST_PLAYERS = 5, MOST_ITEMS = 3, MOST_STEPS = 16 };

typedef struct Effects {
    int seen[MOST_STEPS], left[MOST_ITEMS];
} Effects;

static Schedule *random_schedule(Arena *arena, Random *random, const char **text) {
    int players = 2 + random_below(random, MOST_PLAYERS - 1);
    int items = 1 + random_below(random, MOST_ITEMS), read_share = 10 + random_below(random, 40);
    bool has_ended[MOST_PLAYERS] = {0};
    Buffer out = {.arena = arena};
    for (int steps = 2 + random_below(random, MOST_STEPS - 1); steps > 0; steps--) {
        int player = random_below(random, players), roll = random_below(random, 100);
        if (has_ended[player])
            continue;
        has_ended[player] = roll >= 80;
        if (has_ended[player])
            buffer_format(&out, "%c%d ", roll >= 95 ? 'a' : 'c', player);
        else
            buffer_format(&out, "%c%d(%c) ", roll < read_share ? 'r' : 'w', player,
                          'A' + random_below(random, items));
    }
    *text = buffer_string(&out);
    return schedule_parse(arena, *text);
}

static bool ends_before(const Schedule *schedule, int transaction, Action action, int limit) {
    for (int i = 0; i < limit; i++) {
        if (schedule->operations[i].transaction == transaction &&
            schedule->operations[i].action == action)
            return true;
    }
    return false;
}

static bool survives(const Schedule *schedule, int transaction) {
    return !ends_before(schedule, transaction, ACTION_ABORT, schedule->count);
}

/* Runs one transaction's operations, or with NONE all that survive. */
static void execute(const Schedule *schedule, int transaction, Effects *effects) {
    for (int i = 0; i < schedule->count; i++) {
        const Operation *operation = &schedule->operations[i];
        if (transaction == NONE ? !survives(schedule, operation->transaction)
                                : operation->transaction != transaction)
            continue;
        if (operation->action == ACTION_READ)
            effects->seen[i] = effects->left[operation->item];
        if (operation->action == ACTION_WRITE)
            effects->left[operation->item] = i + 1;
    }
}

static bool is_view_equivalent(const Schedule *schedule, const Order *order) {
    Effects written = {0}, serial = {0};
    execute(schedule, NONE, &written);
    for (int i = 0; i < order->count; i++)
        execute(schedule, order->transactions[i], &serial);
    return memcmp(&written, &serial, sizeof serial) == 0;
}

static bool conflicts_with_later(const Schedule *schedule, int first, int second) {
    for (int i = 0; i < schedule->count; i++) {
        for (int j = i + 1; j < schedule->count; j++) {
            const Operation *a = &schedule->operations[i], *b = &schedule->operations[j];
            if (a->transaction == first && b->transaction == second && a->item == b->item &&
                (a->action == ACTION_WRITE || b->action == ACTION_WRITE))
                return true;
        }
    }
    return false;
}

static bool is_conflict_equivalent(const Schedule *schedule, const Order *order) {
    for (int i = 0; i < order->count; i++) {
        for (int j = i + 1; j < order->count; j++) {
            if (conflicts_with_later(schedule, order->transactions[j], order->transactions[i]))
                return false;
        }
    }
    return true;
}

typedef bool Equivalence(const Schedule *schedule, const Order *order);

static bool any_order(const Schedule *schedule, Order order, int fixed, Equivalence *suits) {
    for (int i = fixed; i < order.count; i++) {
        Order swapped = order;
        swapped.transactions[fixed] = order.transactions[i];
        swapped.transactions[i] = order.transactions[fixed];
        if (any_order(schedule, swapped, fixed + 1, suits))
            return true;
    }
    return fixed == order.count && suits(schedule, &order);
}

static bool reads_from(const Schedule *schedule, int read, int write) {
    const Operation *operations = schedule->operations;
    for (int i = write; i < read; i++) {
        bool stands = operations[i].action == ACTION_WRITE &&
                      operations[i].item == operations[read].item &&
                      !ends_before(schedule, operations[i].transaction, ACTION_ABORT, read);
        if (stands != (i == write))
            return false;
    }
    return operations[read].action == ACTION_READ;
}

static void agree(const char *text, const char *class_name, bool ours, bool twins, int tally[2]) {
    if (ours != twins)
        fail_msg("%s: %s should be %s", text, class_name, twins ? "true" : "false");
    tally[twins]++;
}

enum { RECOVERABLE, CASCADELESS, STRICT, CONFLICT, VIEW, VIEW_ONLY, CLASS_COUNT };

static void check_recovery(Arena *arena, const Schedule *schedule, const char *text,
                           int tallies[][2]) {
    bool recoverable = true, cascadeless = true, strict = true;
    for (int i = 0; i < schedule->count; i++) {
        for (int j = i + 1; j < schedule->count; j++) {
            const Operation *a = &schedule->operations[i], *b = &schedule->operations[j];
            if (a->action != ACTION_WRITE || a->item != b->item || a->transaction == b->transaction)
                continue;
            bool committed = ends_before(schedule, a->transaction, ACTION_COMMIT, j);
            strict &= committed || ends_before(schedule, a->transaction, ACTION_ABORT, j);
            if (!reads_from(schedule, j, i))
                continue;
            cascadeless &= committed;
            if (ends_before(schedule, b->transaction, ACTION_COMMIT, schedule->count))
                recoverable &= ends_before(schedule, a->transaction, ACTION_COMMIT,
                                           schedule->ends[b->transaction]);
        }
    }
    agree(text, "recoverable", !rules_why_not_recoverable(arena, schedule), recoverable,
          tallies[RECOVERABLE]);
    agree(text, "cascadeless", !rules_why_not_cascadeless(arena, schedule), cascadeless,
          tallies[CASCADELESS]);
    agree(text, "strict", !rules_why_not_strict(arena, schedule), strict, tallies[STRICT]);
}

static void check_serializability(Arena *arena, const Schedule *schedule, const char *text,
                                  int tallies[][2]) {
    Order survivors = {0};
    for (int i = 0; i < schedule->transaction_count; i++) {
        if (survives(schedule, i))
            survivors.transactions[survivors.count++] = i;
    }
    const Precedence *precedence = precedence_build(arena, schedule);
    const Order *order = &precedence->order;
    agree(text, "conflict-serializable", precedence->is_acyclic,
          any_order(schedule, survivors, 0, is_conflict_equivalent), tallies[CONFLICT]);
    if (precedence->is_acyclic)
        assert_true(order->count == survivors.count && is_conflict_equivalent(schedule, order));
    else
        assert_true(order->count >= 2);
    for (int i = 0; !precedence->is_acyclic && i < order->count; i++)
        assert_true(conflicts_with_later(schedule, order->transactions[i],
                                         order->transactions[(i + 1) % order->count]));

    View view = view_as_written(arena, schedule);
    ViewVerdict verdict = view_serialize(arena, schedule, &view);
    assert_int_not_equal(verdict.answer, ANSWER_UNKNOWN);
    agree(text, "view-serializable", verdict.answer == ANSWER_YES,
          any_order(schedule, survivors, 0, is_view_equivalent), tallies[VIEW]);
    if (verdict.answer == ANSWER_YES)
        assert_true(verdict.order.count == survivors.count &&
                    is_view_equivalent(schedule, &verdict.order));
    tallies[VIEW_ONLY][verdict.answer == ANSWER_YES && !precedence->is_acyclic]++;
}

static void test_random_schedules(UNUSED void **state) {
    Random random = random_from_seed(SEED);
    Arena *arena = arena_create();
    int tallies[CLASS_COUNT][2] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        const char *text;
        const Schedule *schedule = random_schedule(arena, &random, &text);
        check_recovery(arena, schedule, text, tallies);
        check_serializability(arena, schedule, text, tallies);
        arena_reset(arena);
    }
    arena_destroy(arena);
    for (int i = 0; i < CLASS_COUNT; i++) /* Each answer must have come up often. */
        assert_true(MINIMUM(tallies[i][false], tallies[i][true]) > ROUNDS / 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_random_schedules)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
