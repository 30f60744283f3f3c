/* cli/explore/play.h: the ways to play a scenario once. Each gives a history, which the caller
 * frees, and which is incomplete if it could not be played to its end. */
#pragma once
#include "cli/explore/stage.h"

enum { CHOOSE_TO_GIVE_UP = -1 };

/* Picks one of the actors that are ready: those with a step left that do not wait. */
typedef int (*Chooser)(void *context, const bool *ready);

/* Interleaves steps until none is left. A transaction that an actor's steps leave open is ended by
 * its teardown or rolled back, but only when nobody else can move. */
History *play_interleaving(Stage *stage, Chooser choose, void *context);

/* The same with a choice only between transactions, or between actors if they are requests. */
History *play_some_serial_order(Stage *stage, Chooser choose, void *context);

/* Plays these steps in this order, and no others. Each is the action that starts it. It is given up
 * if a step is due while its actor waits. */
History *play_schedule(Stage *stage, List schedule);

/* Plays exactly these actions, and is given up if one waits. With a model,
 * each draws from the sequences what it drew there. */
History *play_actions(Stage *stage, List actions, const History *model);
