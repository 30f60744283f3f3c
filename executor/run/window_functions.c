/* The functions that mean something only over a window. */
#include "executor/families.h"
#include "executor/run/frame.h"

static Value row_number(const WindowCall *call) {
    return value_integer(call->partition->current + 1);
}

static Value rank(const WindowCall *call) {
    return value_integer(call->partition->peers.rows.start + 1);
}

static Value dense_rank(const WindowCall *call) {
    return value_integer(call->partition->peers.number + 1);
}

static Value percent_rank(const WindowCall *call) {
    const Partition *partition = call->partition;
    return value_real((double)partition->peers.rows.start /
                      (double)MAXIMUM(1, partition->count - 1));
}

static Value cume_dist(const WindowCall *call) {
    return value_real((double)call->partition->peers.rows.end / (double)call->partition->count);
}

/* The first row says how many buckets there are. The rows left over go to the first ones. */
static Value ntile(const WindowCall *call) {
    Value buckets = window_arguments(call, 0)[0];
    if (buckets.is_null)
        return buckets;
    if (buckets.integer <= 0)
        raise_error(SQLSTATE_INVALID_ARGUMENT_FOR_NTILE_FUNCTION,
                    "argument of ntile must be greater than zero");
    int64_t row = call->partition->current;
    int64_t size = call->partition->count / buckets.integer;
    int64_t larger = call->partition->count % buckets.integer;
    return value_integer(1 +
                         (row < larger * (size + 1) ? row / (size + 1) : (row - larger) / size));
}

static Value value_at_distance(const WindowCall *call, int direction) {
    const Partition *partition = call->partition;
    const Value *own = window_arguments(call, partition->current);
    Value distance = call->argument_count > 1 ? own[1] : value_integer(1);
    if (distance.is_null)
        return distance;
    int64_t row = partition->current + direction * distance.integer;
    if (row >= 0 && row < partition->count)
        return window_arguments(call, row)[0];
    return call->argument_count > 2 ? own[2] : value_null();
}

static Value lag(const WindowCall *call) {
    return value_at_distance(call, -1);
}

static Value lead(const WindowCall *call) {
    return value_at_distance(call, 1);
}

static Value value_in_frame(const WindowCall *call, int64_t index) {
    Frame frame = partition_frame(call->partition);
    for (int i = 0; i < FRAME_PARTS; i++) {
        RowSpan part = frame.parts[i];
        if (index < part.end - part.start)
            return window_arguments(call, part.start + index)[0];
        index -= part.end - part.start;
    }
    return value_null();
}

static Value first_value(const WindowCall *call) {
    return value_in_frame(call, 0);
}

static Value last_value(const WindowCall *call) {
    Frame frame = partition_frame(call->partition);
    for (int i = FRAME_PARTS; i-- > 0;)
        if (frame.parts[i].end > frame.parts[i].start)
            return window_arguments(call, frame.parts[i].end - 1)[0];
    return value_null();
}

static Value nth_value(const WindowCall *call) {
    Value place = window_arguments(call, call->partition->current)[1];
    if (place.is_null)
        return place;
    if (place.integer <= 0)
        raise_error(SQLSTATE_INVALID_ARGUMENT_FOR_NTH_VALUE_FUNCTION,
                    "argument of nth_value must be greater than zero");
    return value_in_frame(call, place.integer - 1);
}

/* clang-format off */
static const Builtin builtins[] = {
    {3100, "row_number", {0}, TYPE_INT8, IMMUTABLE, SEES_NULLS, NULL,
     "the row's place in its partition", .window = row_number},
    {3101, "rank", {0}, TYPE_INT8, IMMUTABLE, SEES_NULLS, NULL,
     "the place of the row's first peer", .window = rank},
    {3102, "dense_rank", {0}, TYPE_INT8, IMMUTABLE, SEES_NULLS, NULL,
     "the place of the row's group of peers", .window = dense_rank},
    {3103, "percent_rank", {0}, TYPE_FLOAT8, IMMUTABLE, SEES_NULLS, NULL,
     "the share of the other rows that come earlier", .window = percent_rank},
    {3104, "cume_dist", {0}, TYPE_FLOAT8, IMMUTABLE, SEES_NULLS, NULL,
     "the share of the rows that come no later", .window = cume_dist},
    {3105, "ntile", {TYPE_INT4}, TYPE_INT4, IMMUTABLE, STRICT, NULL,
     "which of so many equal buckets the row is in", .window = ntile},
    {3106, "lag", {TYPE_ANYELEMENT}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the value in the row before", .window = lag},
    {3107, "lag", {TYPE_ANYELEMENT, TYPE_INT4}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the value so many rows before", .window = lag},
    {3108, "lag", {TYPE_ANYCOMPATIBLE, TYPE_INT4, TYPE_ANYCOMPATIBLE}, TYPE_ANYCOMPATIBLE,
     IMMUTABLE, STRICT, NULL, "the value so many rows before, or a default", .window = lag},
    {3109, "lead", {TYPE_ANYELEMENT}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the value in the row after", .window = lead},
    {3110, "lead", {TYPE_ANYELEMENT, TYPE_INT4}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the value so many rows after", .window = lead},
    {3111, "lead", {TYPE_ANYCOMPATIBLE, TYPE_INT4, TYPE_ANYCOMPATIBLE}, TYPE_ANYCOMPATIBLE,
     IMMUTABLE, STRICT, NULL, "the value so many rows after, or a default", .window = lead},
    {3112, "first_value", {TYPE_ANYELEMENT}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the value in the frame's first row", .window = first_value},
    {3113, "last_value", {TYPE_ANYELEMENT}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the value in the frame's last row", .window = last_value},
    {3114, "nth_value", {TYPE_ANYELEMENT, TYPE_INT4}, TYPE_ANYELEMENT, IMMUTABLE, STRICT, NULL,
     "the value in the frame's nth row", .window = nth_value},
    {0},
};
/* clang-format on */

const Family window_family = {.builtins = builtins};
