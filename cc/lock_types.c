#include "cc/lock_types.h"

/* Short names, so that the conflicts below read as a matrix. */
enum {
    AS = 1 << LOCK_ACCESS_SHARE,
    RS = 1 << LOCK_ROW_SHARE,
    RX = 1 << LOCK_ROW_EXCLUSIVE,
    SUX = 1 << LOCK_SHARE_UPDATE_EXCLUSIVE,
    S = 1 << LOCK_SHARE,
    SRX = 1 << LOCK_SHARE_ROW_EXCLUSIVE,
    X = 1 << LOCK_EXCLUSIVE,
    AX = 1 << LOCK_ACCESS_EXCLUSIVE,
    KEY_SHARE = 1 << LOCK_FOR_KEY_SHARE,
    SHARE = 1 << LOCK_FOR_SHARE | 1 << LOCK_FOR_READ | 1 << LOCK_FOR_CURSOR,
    NO_KEY_UPDATE = 1 << LOCK_FOR_NO_KEY_UPDATE,
    UPDATE = 1 << LOCK_FOR_UPDATE | 1 << LOCK_RELEASED,
    INCREMENT = 1 << LOCK_FOR_INCREMENT,
    WRITE = NO_KEY_UPDATE | UPDATE | INCREMENT,
};

static const struct {
    const char *name;
    ModeSet conflicts;
} modes[LOCK_MODE_COUNT] = {
    [LOCK_ACCESS_SHARE] = {"AccessShareLock", AX},
    [LOCK_ROW_SHARE] = {"RowShareLock", X | AX},
    [LOCK_ROW_EXCLUSIVE] = {"RowExclusiveLock", S | SRX | X | AX},
    [LOCK_SHARE_UPDATE_EXCLUSIVE] = {"ShareUpdateExclusiveLock", SUX | S | SRX | X | AX},
    [LOCK_SHARE] = {"ShareLock", RX | SUX | SRX | X | AX},
    [LOCK_SHARE_ROW_EXCLUSIVE] = {"ShareRowExclusiveLock", RX | SUX | S | SRX | X | AX},
    [LOCK_EXCLUSIVE] = {"ExclusiveLock", RS | RX | SUX | S | SRX | X | AX},
    [LOCK_ACCESS_EXCLUSIVE] = {"AccessExclusiveLock", AS | RS | RX | SUX | S | SRX | X | AX},
    [LOCK_FOR_KEY_SHARE] = {"ForKeyShareLock", UPDATE},
    [LOCK_FOR_SHARE] = {"ForShareLock", WRITE},
    [LOCK_FOR_NO_KEY_UPDATE] = {"ForNoKeyUpdateLock", SHARE | WRITE},
    [LOCK_FOR_UPDATE] = {"ForUpdateLock", KEY_SHARE | SHARE | WRITE},
    [LOCK_FOR_READ] = {"ReadLock", WRITE},
    [LOCK_FOR_CURSOR] = {"CursorLock", WRITE},
    [LOCK_FOR_INCREMENT] = {"IncrementLock", SHARE | NO_KEY_UPDATE | UPDATE},
    [LOCK_RELEASED] = {"ReleasedLock", 0},
};

ModeSet lock_mode_conflicts(LockMode mode) {
    return modes[mode].conflicts;
}

const char *lock_mode_name(LockMode mode) {
    return modes[mode].name;
}
