#include "cli/explore/draws.h"

#include "cli/explore/literal.h"

static bool is_same_position(Position left, Position right) {
    return left.last_value == right.last_value && left.is_called == right.is_called;
}

static const Draw *find_draw(List draws, const char *sequence) {
    for (int i = 0; i < draws.count; i++) {
        const Draw *draw = draws.items[i];
        if (strcmp(draw->sequence, sequence) == 0)
            return draw;
    }
    return NULL;
}

DrawTracker draws_start(Scratch *scratch, History *history) {
    DrawTracker tracker = {scratch, history};
    if (scratch->sequences.count && !history->scenario->ignores_draws)
        tracker.positions = scratch_read_positions(scratch, history->arena);
    return tracker;
}

/* Returns false if the draw does not follow on from the list's earlier one. */
static bool add_draw(Arena *arena, List *draws, const Draw *draw) {
    Draw *earlier = (Draw *)find_draw(*draws, draw->sequence);
    if (!earlier) {
        list_append(arena, draws, arena_copy(arena, draw, sizeof *draw));
        return true;
    }
    bool follows = is_same_position(earlier->after, draw->before);
    earlier->after = draw->after;
    return follows;
}

void draws_note(DrawTracker *tracker, List moves) {
    if (!tracker->positions || moves.count == 0)
        return;
    History *history = tracker->history;
    Arena *arena = history->arena;
    List sequences = tracker->scratch->sequences;
    Position *positions = scratch_read_positions(tracker->scratch, arena);
    history->has_stray_draw |= !positions;
    for (int i = 0; positions && i < sequences.count; i++) {
        if (is_same_position(tracker->positions[i], positions[i]))
            continue;
        Draw draw = {arena_copy_string(arena, sequences.items[i]), tracker->positions[i],
                     positions[i], history->ticks};
        add_draw(arena, &history->draws, &draw);
        if (moves.count > 1 || !add_draw(arena, &((Move *)moves.items[0])->draws, &draw))
            history->has_stray_draw = true;
        tracker->positions[i] = positions[i];
    }
}

/* Where the action drew nothing, it is given values that nobody else has. */
void draws_repeat(Scratch *scratch, Arena *arena, const History *model, const Action *action) {
    const Move *move = model->by_action[action->id];
    if (model->draws.count == 0 || action->is_only_control)
        return;
    Buffer sql = {.arena = arena};
    for (int i = 0; i < model->draws.count; i++) {
        const Draw *whole = model->draws.items[i];
        const Draw *own = move ? find_draw(move->draws, whole->sequence) : NULL;
        Position position = own ? own->before : whole->after;
        buffer_append_string(&sql, i ? ", setval(" : "SELECT setval(");
        literal_append(&sql, (Literal){whole->sequence});
        buffer_format(&sql, ", %" PRId64 ", %s)", position.last_value,
                      position.is_called ? "true" : "false");
    }
    /* It fails if an earlier move dropped or locked a sequence, and the replay then differs. */
    query_try(arena, scratch->observer, buffer_string(&sql), NULL);
}
