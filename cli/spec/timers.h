/* cli/spec/timers.h: whether the passing of time can change what a spec does.
 *
 * A blocked connection cannot be asked for its settings, so this goes by the words in the spec and
 * by the settings that connections start with. A needless yes only makes the run slower. */
#pragma once
#include "cli/connection.h"
#include "cli/spec/spec.h"

typedef enum Timers {
    TIMERS_NONE,
    TIMERS_SHIFT_REPORTS, /* What is reported depends on how soon one looks. */
    TIMERS_END_WAITS,     /* Also, a wait may end with no further step and no deadlock. */
} Timers;

Timers timers_in_spec(const Spec *spec);
bool timers_on_server(Connection *connection); /* Those that end waits. */
