#include "cli/explore/forecast.h"

#include "cli/connection.h"
#include "cli/explore/compare.h"

enum { REMEMBERED_POINTS = 4096 };

typedef struct Memory {
    uint64_t point, waiters;
} Memory;

struct Forecast {
    uint64_t point;
    Memory memories[REMEMBERED_POINTS]; /* A point pushes out whichever had its slot. */
};

Forecast *forecast_create(Arena *arena) {
    return ARENA_NEW(arena, Forecast);
}

/* Who holds which lock depends on how far each has come, and seldom on the order of getting there.
 */
void forecast_turn_to(Forecast *forecast, const History *history) {
    uint64_t sum = 0;
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        uint64_t state = move->sqlstate || move->cycle.count ? 0 : move->ended_tick ? 1 : 2;
        sum += digest_add((uint64_t)move->action->id, state);
    }
    forecast->point =
        digest_add(sum, (uint64_t)((const Move *)list_last(history->moves))->action->id);
}

static uint64_t digest_busy(List connections) {
    uint64_t digest = 0;
    for (int i = 0; i < connections.count; i++) {
        if (((const Connection *)connections.items[i])->busy)
            digest = digest_add(digest, (uint64_t)i);
    }
    return digest;
}

Outlook forecast_outlook(const Forecast *forecast, List connections) {
    Memory memory = forecast->memories[forecast->point % REMEMBERED_POINTS];
    if (memory.point != forecast->point)
        return OUTLOOK_UNKNOWN;
    return memory.waiters == digest_busy(connections) ? OUTLOOK_BLOCKED : OUTLOOK_RUNNING;
}

void forecast_learn(Forecast *forecast, List connections) {
    forecast->memories[forecast->point % REMEMBERED_POINTS] =
        (Memory){forecast->point, digest_busy(connections)};
}
