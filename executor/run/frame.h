/* executor/run/frame.h: the current row of a window's partition, its peers and its frame.
 *
 * Rows are numbered from zero in their partition. Every edge only moves forward, so finding them
 * all takes linear time. */
#pragma once
#include "executor/run/evaluate.h"
#include "executor/run/sorter.h"

typedef struct RowSpan {
    int64_t start, end; /* The end is excluded. */
} RowSpan;

/* A group of peers: rows that the window's order does not tell apart. */
typedef struct PeerGroup {
    int64_t number;
    RowSpan rows;
} PeerGroup;

typedef struct FrameBound {
    FrameEdge edge;
    bool is_end;
    Value offset;
    int64_t row;
    PeerGroup group; /* That GROUPS has reached. */
} FrameBound;

/* Each row's values start with the last of its keys, which is the one that RANGE measures. */
typedef struct Partition {
    const Window *window;
    Context *context;
    const SortedRow *rows;
    int64_t count, current;
    PeerGroup peers;
    FrameBound start, end;
} Partition;

/* EXCLUDE may cut a frame in two, and put the current row between. Any part may be empty. */
enum { FRAME_PARTS = 3 };
typedef struct Frame {
    RowSpan parts[FRAME_PARTS];
} Frame;

/* Evaluates the offsets, which serve all the partitions of one input. Values go in the arena. */
void partition_prepare(Partition *partition, const Window *window, Context *context, Arena *arena);
/* Stands before the first of these rows. */
void partition_start(Partition *partition, const SortedRow *rows, int64_t count);
void partition_advance(Partition *partition);
Frame partition_frame(Partition *partition);

/* One call of a window function, for the current row. */
struct WindowCall {
    Partition *partition;
    int argument_count;
    int first_argument; /* Its place among the values of each row. */
};

static inline const Value *window_arguments(const WindowCall *call, int64_t row) {
    return call->partition->rows[row].values + call->first_argument;
}

/* range_offset.c: the order of `value` against `base + offset`, or `base - offset`. The sum may lie
 * outside the type. Raises 22013 if the offset is negative. */
int compare_with_shifted(const Context *context, const Type *type, Value value, Value base,
                         Value offset, bool subtracts);
