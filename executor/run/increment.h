/* executor/run/increment.h: an UPDATE that only adds to its row, under weft.increment_locks. */
#pragma once
#include "executor/run/modify.h"

/* The row is loaded. False means that the scan has been rewound, to give the row again for an
 * ordinary update, which will raise whatever error is due. */
bool increment_or_read_again(Modify *self, ScannedRow old);
