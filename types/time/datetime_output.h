/* types/time/datetime_output.h: writes dates and timestamps in each DateStyle. */
#pragma once
#include "types/time/zone.h"

void date_append(Buffer *out, int64_t date, DateStyle style, DateOrder order);

/* The zone is NULL for a timestamp without one. */
void timestamp_append(Buffer *out, int64_t timestamp, const Zone *zone, DateStyle style,
                      DateOrder order);
/* As 1999-01-08T04:05:06+01:00, for JSON. */
void timestamp_append_iso_8601(Buffer *out, int64_t timestamp, const Zone *zone);
