/* executor/session/shape.h: keeping and comparing the shapes of results. */
#pragma once
#include "executor/client.h"
#include "types/record.h"

/* The copy borrows nothing, and its formats are all text. */
ResultShape shape_copy(Arena *arena, const ResultShape *shape);
RecordFields shape_fields(Arena *arena, const ResultShape *shape); /* It borrows the names. */
/* Raises 0A000 unless the columns are those that the client was told of. */
void shape_require_same(const ResultShape *described, const ResultShape *actual);
void shape_use_format(Arena *arena, ResultShape *shape, Format format);
