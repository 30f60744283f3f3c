/* cli/explore/stage.h: a connection for each actor, in a scratch database, and the history that is
 * being made on them.
 *
 * Between calls the stage is at rest: every move has either ended or waits for another actor, and
 * there is no deadlock. Nothing then changes until the next move is sent, which is what makes a
 * schedule repeatable. */
#pragma once
#include "cli/explore/draws.h"
#include "cli/explore/forecast.h"
#include "cli/explore/wait_graph.h"

typedef struct Part {
    Connection *connection;
    Move *active; /* It waits. */
    Block *block; /* The open transaction. */
    bool has_stopped;
    bool may_keep_state; /* Its connection may hold a setting, a cursor or the like. */
} Part;

typedef struct Stage {
    const Scenario *scenario;
    Scratch *scratch;
    Part *parts; /* One for each actor. */
    List connections;
    History *history;
    Forecast *forecast;
    bool *has_waited; /* By the action's id, in any history. */
    DrawTracker draws;
    WaitGraph waits;        /* As of the last rest. */
    bool hurries_detector;  /* A cycle has come up that only the server can resolve. */
    bool has_passing_waits; /* A wait may end with nobody taking a step. */
    bool may_keep_state;    /* Even a plain statement may leave something in its connection. */
    bool is_watched;        /* Histories are played with weft.watch on. */
    int64_t plays;          /* How many histories were begun. */
} Stage;

/* Works in a database of its own on the address's server. The arena drops it. */
Stage *stage_open(Arena *arena, const Address *address, const Scenario *scenario);

void stage_begin(Stage *stage);
/* Sends an action of an actor that has no active move, and returns at rest. Of the moves in a
 * deadlock, the one that has waited longest is canceled, as PostgreSQL's timer would choose. */
Move *stage_send(Stage *stage, const Action *action);
/* Rolls back whatever is left, and hands over the history, which the caller frees. */
History *stage_end(Stage *stage, bool is_complete);
