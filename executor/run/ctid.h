/* executor/run/ctid.h: a version's ctid, and the way back from it to its row.
 *
 * A ctid counts versions, so it says nothing of where its row is. But whoever searches by one has
 * nearly always just read it, so scans leave hints in a table of fixed size that all sessions
 * share. A hint is checked against the row, and if it is wrong the search reads the whole table. */
#pragma once
#include "base/list.h"
#include "storage/heap.h"

Value ctid_of(const Version *version);
void ctid_leave_hint(const Heap *heap, const Row *row, const Version *version);

/* Lists the Rows that have versions with these ctids, each once and in the order of their slots.
 * Returns false if there is one that it cannot find. */
bool ctid_find_rows(Arena *arena, const Heap *heap, const Value *ctids, int count, List *rows);
