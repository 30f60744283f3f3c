/* storage/epoch.h: frees memory that readers may be walking without a latch.
 *
 * A reader pins the epoch while it follows pointers. A block that has been unlinked waits in limbo
 * until every thread that was pinned at the time has unpinned. Pins do not nest, and no thread
 * sleeps while pinned. An error may leave one behind, which the rollback then takes away. */
#pragma once
#include "base/common.h"

void epoch_pin(void);
void epoch_unpin(void); /* Harmless if the thread is not pinned. */

/* Its owner keeps other threads out. A zeroed one is empty. */
typedef struct Limbo {
    struct RetiredBlock *blocks;
    size_t count, capacity;
} Limbo;

/* The block came from base/memory.h, and no new reader can reach it. */
void limbo_add(Limbo *limbo, void *block);
/* Frees what no reader can hold. The caller is not pinned. */
void limbo_collect(Limbo *limbo);
