#include "executor/run/frame.h"

static FrameBound prepare_bound(const Window *window, bool is_end, Context *context, Arena *arena) {
    const Expression *offset = is_end ? window->end_offset : window->start_offset;
    FrameBound bound = {is_end ? window->syntax->end : window->syntax->start, is_end};
    if (!offset)
        return bound;
    const char *name = is_end ? "ending" : "starting";
    bound.offset = value_copy(arena, evaluate(offset, context));
    if (bound.offset.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "frame %s offset must not be null", name);
    if (window->syntax->unit != FRAME_RANGE && bound.offset.integer < 0)
        raise_error(SQLSTATE_INVALID_PRECEDING_OR_FOLLOWING_SIZE,
                    "frame %s offset must not be negative", name);
    return bound;
}

void partition_prepare(Partition *partition, const Window *window, Context *context, Arena *arena) {
    *partition = (Partition){window, context};
    partition->start = prepare_bound(window, false, context, arena);
    partition->end = prepare_bound(window, true, context, arena);
}

void partition_start(Partition *partition, const SortedRow *rows, int64_t count) {
    partition->rows = rows;
    partition->count = count;
    partition->current = -1;
    partition->peers = partition->start.group = partition->end.group = (PeerGroup){-1};
    partition->start.row = partition->end.row = 0;
}

/* After the last group come empty ones. */
static void next_group(const Partition *partition, PeerGroup *group) {
    int64_t start = group->rows.end, end = start;
    while (end < partition->count &&
           key_equals(partition->rows[end].key, partition->rows[start].key))
        end++;
    *group = (PeerGroup){group->number + 1, {start, end}};
}

void partition_advance(Partition *partition) {
    if (++partition->current == partition->peers.rows.end)
        next_group(partition, &partition->peers);
}

static int64_t edge_of(RowSpan rows, const FrameBound *bound) {
    return bound->is_end ? rows.end : rows.start;
}

/* In rows or groups. A longer one would reach no further. */
static int64_t signed_distance(const Partition *partition, const FrameBound *bound) {
    int64_t distance = MINIMUM(bound->offset.integer, partition->count);
    return bound->edge == EDGE_PRECEDING ? -distance : distance;
}

static int64_t edge_by_rows(const Partition *partition, const FrameBound *bound) {
    int64_t row = partition->current + signed_distance(partition, bound) + bound->is_end;
    return MAXIMUM(0, MINIMUM(row, partition->count));
}

static int64_t edge_by_groups(const Partition *partition, FrameBound *bound) {
    int64_t wanted = partition->peers.number + signed_distance(partition, bound);
    while (bound->group.number < wanted)
        next_group(partition, &bound->group);
    return edge_of(bound->group.rows, bound);
}

static int64_t edge_by_range(const Partition *partition, FrameBound *bound) {
    const WindowKey *key = list_last(partition->window->keys);
    Value base = partition->rows[partition->current].values[0];
    if (base.is_null)
        return edge_of(partition->peers.rows, bound);
    bool subtracts = (bound->edge == EDGE_PRECEDING) != key->order.is_descending;
    for (; bound->row < partition->count; bound->row++) {
        Value value = partition->rows[bound->row].values[0];
        int order = key->order.has_nulls_first ? -1 : 1;
        if (!value.is_null)
            order = (key->order.is_descending ? -1 : 1) *
                    compare_with_shifted(partition->context, type_base(key->value->type), value,
                                         base, bound->offset, subtracts);
        if (bound->is_end ? order > 0 : order >= 0)
            break;
    }
    return bound->row;
}

static int64_t find_edge(const Partition *partition, FrameBound *bound) {
    FrameUnit unit = partition->window->syntax->unit;
    if (bound->edge == EDGE_UNBOUNDED_PRECEDING)
        return 0;
    if (bound->edge == EDGE_UNBOUNDED_FOLLOWING)
        return partition->count;
    if (unit == FRAME_ROWS)
        return edge_by_rows(partition, bound);
    if (bound->edge == EDGE_CURRENT_ROW)
        return edge_of(partition->peers.rows, bound);
    return unit == FRAME_GROUPS ? edge_by_groups(partition, bound)
                                : edge_by_range(partition, bound);
}

static RowSpan overlap(RowSpan whole, int64_t start, int64_t end) {
    start = MAXIMUM(start, whole.start);
    return (RowSpan){start, MAXIMUM(start, MINIMUM(end, whole.end))};
}

Frame partition_frame(Partition *partition) {
    RowSpan whole = {find_edge(partition, &partition->start),
                     find_edge(partition, &partition->end)};
    RowSpan own = {partition->current, partition->current + 1};
    FrameExclusion exclusion = partition->window->syntax->exclusion;
    if (exclusion == EXCLUDE_NO_OTHERS)
        return (Frame){{overlap(whole, 0, partition->count)}};
    RowSpan hole = exclusion == EXCLUDE_CURRENT_ROW ? own : partition->peers.rows;
    return (Frame){{overlap(whole, 0, hole.start),
                    exclusion == EXCLUDE_TIES ? overlap(whole, own.start, own.end) : (RowSpan){0},
                    overlap(whole, hole.end, partition->count)}};
}
