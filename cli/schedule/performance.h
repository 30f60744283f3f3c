/* cli/schedule/performance.h: a schedule on a real server, with a connection for each transaction.
 *
 * Operations are sent in order. While a transaction waits, its later ones are held back. */
#pragma once
#include "cli/connection.h"
#include "cli/schedule/script.h"
#include "cli/schedule/view.h"

typedef enum Fate {
    FATE_DONE,
    FATE_WAITS,
    FATE_FAILS,   /* And its transaction is aborted. */
    FATE_DROPPED, /* Its transaction had been aborted. */
} Fate;

typedef struct Happening {
    int place;
    Fate fate;
    bool has_waited;
    TransactionSet blockers;        /* For FATE_WAITS. */
    const char *sqlstate, *message; /* For FATE_FAILS. */
    const char *detail;             /* With the schedule's names for transactions. May be NULL. */
} Happening;

typedef struct Performance {
    List happenings; /* Of Happening. */
    View view;       /* Its members are those that committed. */
    TransactionSet waited, failed;
} Performance;

/* Of ProtocolChoice: those that the server offers, from the weakest level up. */
List performance_list_protocols(Arena *arena, const Address *address);

/* Every transaction of the schedule must have an end. It replaces the server's table "items". */
Performance *performance_run(Arena *arena, const Address *address, const Schedule *schedule,
                             const ProtocolChoice *protocol);
