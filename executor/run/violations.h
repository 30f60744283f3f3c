/* executor/run/violations.h: checking a new row against its table's constraints. */
#pragma once
#include "executor/run/evaluate.h"

/* NOT NULL and CHECK, on the row in the modification's new slots. */
void check_new_row(const Modification *modification, Context *context);
/* WITH CHECK OPTION, on the same row once it has been written. */
void check_views_show_row(const Modification *modification, Context *context);
/* One list of a RowPolicies. The others are the words of its error. */
void check_policies(List checks, const Table *table, const char *row, const char *clause,
                    Context *context);
_Noreturn void raise_duplicate_key(const Modification *modification, const Writer *writer,
                                   Duplicate duplicate, Context *context);
