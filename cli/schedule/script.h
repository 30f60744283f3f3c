/* cli/schedule/script.h: a schedule as SQL, for one protocol.
 *
 * An item is a row. A write stores its own place in the schedule, and the initial value is NONE, so
 * a read tells which write it saw. */
#pragma once
#include "cli/schedule/schedule.h"

typedef struct ProtocolChoice {
    const char *name;    /* "2pl" */
    const char *setting; /* "weft.serializable" */
    const char *level;   /* "serializable" */
} ProtocolChoice;

/* Makes the table anew. */
char *script_setup(Arena *arena, const Schedule *schedule);
/* Gives each item's index and value. */
extern const char script_final_query[];

/* The statements for the operation at this place. A transaction's first also begins it, and gives
 * its number on the server in a column "id". A read gives a column "value". */
char *script_operation(Arena *arena, const Schedule *schedule, const ProtocolChoice *protocol,
                       int place);
/* Whether it is about a lock that the protocol does not let a transaction manage. */
bool script_leaves_out(const ProtocolChoice *protocol, const Operation *operation);
