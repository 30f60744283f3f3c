/* executor/run/execution.h: the state of one run of a program or a formula. */
#pragma once
#include "executor/program.h"
#include "executor/run/events.h"

struct Execution {
    Arena *arena;
    const Environment *environment;
    const Value *parameters;
    Value *slots;
    void **states; /* See Expression.state. Each starts as NULL. */

    /* A formula has none of these. */
    Session *session;
    struct Execution *older; /* In the session's list. */
    const Program *program;
    ExecutionOptions options;
    Snapshot snapshot;
    struct Operator *root;
    uint64_t row_count;
    bool is_exhausted;
    EventLevel events;
    CursorHold hold;
    bool holds_next_row;
};

/* Where expressions are evaluated: results go in the arena. */
struct Context {
    Value *slots;
    Arena *arena;
    Execution *execution;
};

Execution *execution_create(Arena *arena, const Environment *environment, int slot_count,
                            int state_count);
