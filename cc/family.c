#include "cc/family.h"

#include "cc/lock.h"

/* These two modes each suit themselves and not the other, so one lock parts two sides. The first is
 * weak, and costs the default family no entry in the lock table. */
static const LockMode sides[] = {LOCK_ROW_EXCLUSIVE, LOCK_SHARE};

/* The keys of a database's two locks. Any other key is a table's oid. */
enum { DEFAULT_OR_OTHER, LOCKS_OR_TIMESTAMPS };

static void take_side(Transaction *transaction, uint64_t key, bool is_second) {
    lock_acquire(transaction, &(LockRequest){.tag = {LOCK_ON_FAMILY, transaction->database, key},
                                             .mode = sides[is_second],
                                             .survives_savepoint = true});
}

void family_take_turn(Transaction *transaction, ProtocolFamily family) {
    take_side(transaction, DEFAULT_OR_OTHER, family != FAMILY_DEPENDENCIES);
    if (family != FAMILY_DEPENDENCIES)
        take_side(transaction, LOCKS_OR_TIMESTAMPS, family == FAMILY_TIMESTAMPS);
}

void family_take_turn_in_table(Transaction *transaction, Oid table, bool is_tree) {
    take_side(transaction, table, is_tree);
}

const char *family_lock_name(LockTag tag, LockMode mode) {
    static const char *const names[][2] = {
        [DEFAULT_OR_OTHER] = {"ssi, 2pl, mv2pl and occ", "early-release and timestamp"},
        [LOCKS_OR_TIMESTAMPS] = {"early-release", "timestamp"},
        {"two-phase", "tree"},
    };
    return names[MINIMUM(tag.key, COUNT_OF(names) - 1)][mode == sides[1]];
}
