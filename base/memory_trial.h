/* base/memory_trial.h: how a test makes any one allocation fail. */
#pragma once
#include "base/common.h"

/* NULL, unless a test sets it before anything is allocated. It is then asked about each request
 * that the limit could refuse, and arenas take each of their blocks from the heap. */
extern bool (*memory_trial_refuses)(void);
