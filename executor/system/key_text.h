/* executor/system/key_text.h: rows and key ranges as conditions that a person can read. */
#pragma once
#include "executor/session_state.h"

/* "a = 1 AND b = 'x'", from the whole row's values. The index has no expressions. */
const char *key_text_of_row(Session *session, Arena *arena, const Table *table, const Index *index,
                            const Value *values);
/* "a = 1 AND b >= 7 AND b < 16", or "true". A key that cannot be read back is shown in hex. */
const char *key_text_of_range(Session *session, Arena *arena, const Table *table,
                              const Index *index, KeyRange range);
