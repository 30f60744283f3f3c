/* cli/explore/scratch.h: the database in which a stage plays, and what is asked of it between
 * moves. Nothing else on the server is touched. */
#pragma once
#include "cli/explore/query.h"

typedef struct Scratch {
    const Scenario *scenario;
    Connection *keeper; /* To the user's database, from which this one is created and dropped. */
    Address address;    /* Of the scratch database. */
    const char *name;
    bool exists;

    Arena *visit, *cast;  /* Hold our connections and the actors', until the database is dropped. */
    Connection *control;  /* Runs the scenario's own setups, teardown and invariant. */
    Connection *observer; /* Runs our queries, so that the scenario's settings do not bend them. */

    Arena *layout;
    List schemas, tables, sequences; /* Their names, as SQL writes them. */
    const char *sequence_query;
    bool resets_slowly;   /* The teardown and the setups cannot all go in one query. */
    bool is_layout_known; /* The lists are those that the setups lead to. */
} Scratch;

/* The arena drops the database. */
Scratch *scratch_open(Arena *arena, const Address *address, const Scenario *scenario);

/* Brings the database to where a history starts. No actor may hold a lock. Returns true if it is a
 * new database, in which case the connections that were opened in `cast` have been closed. */
bool scratch_reset(Scratch *scratch, Arena *arena);
/* Lists the tables again if a move may have created or dropped some. */
void scratch_note_changes(Scratch *scratch, const History *history);
/* Fills in the history's tables and whether it breaks the invariant. */
void scratch_read_end(Scratch *scratch, History *history);

/* One for each sequence, or NULL if they cannot be read now, as when an actor has locked one. */
Position *scratch_read_positions(Scratch *scratch, Arena *arena);
