/* cli/schedule/view.h: whether some serial order reads, and leaves behind, what a run did. */
#pragma once
#include "cli/schedule/schedule.h"

enum { MOST_DEAD_ENDS = 100000 };

/* A write is known by its place in the schedule, and NONE is an item's initial value. */
typedef struct View {
    TransactionSet members; /* The transactions that count. */
    int *sources;           /* By place: the write that the read there saw. */
    int *finals;            /* By item: the write that it is left with. */
} View;

typedef enum Answer { ANSWER_NO, ANSWER_YES, ANSWER_UNKNOWN } Answer;

typedef struct ViewVerdict {
    Answer answer;      /* Unknown if the search met MOST_DEAD_ENDS. */
    Order order;        /* If yes. */
    const char *reason; /* If not. */
} ViewVerdict;

/* One in which nothing has been read or written. */
View view_create(Arena *arena, const Schedule *schedule, TransactionSet members);
/* The schedule as it is written, without the transactions that abort. */
View view_as_written(Arena *arena, const Schedule *schedule);
ViewVerdict view_serialize(Arena *arena, const Schedule *schedule, const View *view);
