/* cc/family.h: serializable protocols that order transactions by different rules take turns.
 *
 * Within a family any mix is serializable. Between two, a lock on the database lets only one run at
 * a time, so that all SERIALIZABLE transactions are serializable together. */
#pragma once
#include "cc/transaction.h"

typedef enum ProtocolFamily {
    FAMILY_NONE, /* The weaker levels, which run beside all. */
    FAMILY_DEPENDENCIES,
    FAMILY_EARLY_RELEASE,
    FAMILY_TIMESTAMPS,
} ProtocolFamily;

/* Both may wait, and the turn lasts until the transaction ends. */
void family_take_turn(Transaction *transaction, ProtocolFamily family);
/* The tree protocol is not two-phase, so it takes turns with its own family too, table by table. */
void family_take_turn_in_table(Transaction *transaction, Oid table, bool is_tree);

/* Who holds or wants a LOCK_ON_FAMILY in this mode. */
const char *family_lock_name(LockTag tag, LockMode mode);
