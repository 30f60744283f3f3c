/* cli/explore/scenario.h: what the explorer plays: a database, and actors that each send a list of
 * steps on a connection of their own.
 *
 * The explorer is a library, which reads no options and prints no report:
 *   scenario.h  what to play           stage.h    a server to play it on
 *   play.h      one interleaving       history.h  what happened in it
 *   judge.h     whether a serial order gives the same
 *   search.h    all interleavings, or a sample, with what was wrong in groups
 *   shrink.h    a shorter history      save.h     a history as a plain spec
 * command.c, exploration.c and protocols.c make weft explore of it. */
#pragma once
#include "base/list.h"

typedef enum ActionRole {
    ROLE_SETUP, /* Sent before any step. */
    ROLE_STEP,
    ROLE_CLOSE, /* Ends a transaction that the steps have left open. */
} ActionRole;

/* One simple query. A step is one action, unless a transaction ends in the middle of it: it is then
 * cut there, so that no action belongs to two transactions. */
typedef struct Action {
    int id, actor; /* Indexes into the scenario's actions and actors. */
    ActionRole role;
    const char *name, *sql;
    const void *source; /* The caller's, for its hooks. */
    bool continues;     /* It is the rest of the same step as the action before. */
    bool is_continued;
    bool begins, ends;    /* It holds a BEGIN; its last statement is a COMMIT or a ROLLBACK. */
    bool shapes;          /* It holds either, or a savepoint command. */
    bool is_only_control; /* It holds nothing else. */
    bool is_needed;       /* Set by the caller if later steps make no sense without this one. */
} Action;

typedef struct Actor {
    const char *name;
    List actions;           /* The setup's and the steps', in order. */
    const Action *teardown; /* May be NULL. */
    const Action *rollback;
} Actor;

struct History;
struct Move;

/* What makes an actor a program. Either hook may be NULL. They are called in serial replays too. */
typedef struct Hooks {
    void *context;
    /* The text to send, given what has happened so far. It may live in the history's arena. */
    const char *(*write_sql)(void *context, const struct History *history, const Action *action);
    /* Called when a move has ended, well or not. After a no, the actor's transaction is rolled
     * back and it sends nothing more. */
    bool (*goes_on)(void *context, const struct History *history, const struct Move *move);
} Hooks;

typedef struct Scenario {
    /* Each history starts from a copy of the template, or from an empty database if that is NULL,
     * and then from the setups. */
    const char *template_database;
    List setups;           /* Of SQL text. */
    const char *teardown;  /* May be NULL. It need only undo what lies outside the database. */
    const char *invariant; /* May be NULL. A query that must give true at the end. */
    List tables;           /* Those to compare, as SQL names them. Empty stands for all. */
    const char *preamble;  /* May be NULL. Settings for every actor's connection. */
    List actors, actions;
    Hooks hooks;
    bool requests;       /* A serial order is one of whole actors, not of transactions. */
    bool sequence_order; /* A serial order must draw from each sequence in the same order. */
    bool ignores_draws;  /* No history will be judged, so sequences need not be followed. */
} Scenario;

/* Returns the actor's index. Its setup and teardown may be NULL. */
int scenario_add_actor(Arena *arena, Scenario *scenario, const char *name, const char *setup,
                       const char *teardown);
/* Returns the step's last action. */
Action *scenario_add_step(Arena *arena, Scenario *scenario, int actor, const char *name,
                          const char *sql, const void *source);

static inline const Actor *scenario_actor(const Scenario *scenario, int index) {
    return scenario->actors.items[index];
}

/* Whether the action is where one of the actor's steps starts, so that others may go first. */
static inline bool action_starts_step(const Action *action) {
    return action->role == ROLE_STEP && !action->continues;
}

/* Whether it is a part of a setup that leaves no transaction open. Those come first in any order.
 */
static inline bool action_is_prologue(const Action *action) {
    return action->role == ROLE_SETUP && (action->ends || !action->begins);
}

/* Whether a word in a setup or an action starts with one of these, which end with NULL. */
bool scenario_mentions(const Scenario *scenario, const char *const *words);

/* The number of interleavings if no step ever waited or stopped. */
double scenario_count_interleavings(const Scenario *scenario);
