/* cli/explore/rest.h: bringing a stage to rest, by asking the server who waits and by breaking
 * deadlocks. For stage.c alone. */
#pragma once
#include "cli/explore/stage.h"

/* Whether a timeout or a deadlock policy is in play, by which the server may end a wait soon after
 * it has begun. Asked while the actors are idle. */
bool rest_expects_passing_waits(Stage *stage);

/* Returns who waits for whom, once every move has ended or is blocked. */
WaitGraph rest_await(Stage *stage);
/* Returns when no connection is busy. */
void rest_cancel_all(Stage *stage);
