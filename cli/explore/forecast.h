/* cli/explore/forecast.h: who was left waiting when a history was last at the same point.
 *
 * A blocked statement says nothing, so the server must be asked about it. Asking about one that is
 * still running wastes a query, and asking late wastes the time between. The forecast only picks
 * the moment: the answer always comes from the server. */
#pragma once
#include "cli/explore/history.h"

typedef enum Outlook {
    OUTLOOK_UNKNOWN,
    OUTLOOK_BLOCKED, /* Those that are busy now were left waiting. */
    OUTLOOK_RUNNING, /* One of them ended. */
} Outlook;

typedef struct Forecast Forecast;

Forecast *forecast_create(Arena *arena);
/* Turns to the point that the history has reached, with a move just sent or canceled. */
void forecast_turn_to(Forecast *forecast, const History *history);
Outlook forecast_outlook(const Forecast *forecast, List connections);
/* Notes which of the connections are busy, once that can no longer change. */
void forecast_learn(Forecast *forecast, List connections);
