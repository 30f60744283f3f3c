/* cli/explore/history.h: what happened when a scenario was played once. */
#pragma once
#include <libpq-fe.h>

#include "cli/explore/scenario.h"

/* A statement's result or a table's contents, as text. */
typedef struct Rows {
    const char *label; /* The command's tag, or the table's name as SQL writes it. */
    int column_count, row_count;
    const char **columns;
    Oid *types;
    const char **cells; /* Row after row. NULL is SQL's null. */
    uint64_t digest;    /* Kept by compare.c, with the version of the mask that it is good for. */
    int digest_version;
} Rows;

Rows *rows_from_result(Arena *arena, PGresult *result);
/* Whether the tag is that of a query, a change of rows, or the control of a transaction. */
bool rows_are_plain(const Rows *rows);

static inline const char *rows_cell(const Rows *rows, int row, int column) {
    return rows->cells[(size_t)row * (size_t)rows->column_count + (size_t)column];
}

/* Where a sequence stands, in the terms of setval. */
typedef struct Position {
    int64_t last_value;
    bool is_called;
} Position;

/* A sequence's move from one position to another. */
typedef struct Draw {
    const char *sequence;
    Position before, after;
    int tick;
} Draw;

/* A transaction block, or a statement outside any. */
typedef struct Block {
    int actor;
    List moves;
    bool is_committed;
} Block;

/* An action as it was played. Ticks number the sendings and endings of a history together. */
typedef struct Move {
    const Action *action;
    const char *sql; /* As sent. */
    Block *block;    /* NULL for a setup that leaves no transaction open. */
    int sent_tick, ended_tick;
    bool waited;
    List blockers;                  /* The actors that it first waited for. */
    List results;                   /* Of Rows, one for each statement that succeeded. */
    const char *sqlstate, *message; /* NULL unless it failed. A deadlock's victim has 40P01. */
    List cycle;                     /* For such a victim: itself, the move it waited for, and on. */
    bool stopped;                   /* The hook said no. */
    List draws;                     /* Of Draw. */
} Move;

typedef struct History {
    Arena *arena; /* Its own. */
    const Scenario *scenario;
    List moves;          /* In the order in which they were sent. */
    Move **by_action;    /* By the action's id. NULL for one that was not sent. */
    List blocks;         /* In the order in which they ended. */
    List tables;         /* Of Rows, at the end, by name. */
    List draws;          /* Of Draw: each sequence's whole way, if it moved. */
    bool has_stray_draw; /* The moves' draws do not tell the whole story. */
    bool releases_two;   /* A step let two waiters go at once, so a replay may go another way. */
    bool breaks_invariant;
    bool is_complete; /* Otherwise it was given up, and has no tables. */
    int ticks;
} History;

History *history_create(const Scenario *scenario);
void history_free(History *history); /* NULL is allowed. */

/* The actions that started steps, in order: what play_schedule needs to play it again. */
List history_schedule(Arena *arena, const History *history);
/* How often the next step was another actor's. */
int history_count_switches(const History *history);
/* Whether it sent more than its setup. */
bool history_has_actor(const History *history, int actor);
const Rows *history_find_table(const History *history, const char *name);

bool move_failed_with(const Move *move, const char *sqlstate);
/* Whether it failed with 40001 or 40P01, which a retry cures. */
bool move_was_aborted(const Move *move);
