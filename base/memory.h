/* base/memory.h: the counted heap, for what outlives every arena. */
#pragma once
#include "base/common.h"

/* These raise 53200 past the limit, or when the system has no more. Each thread may overdraw by a
 * megabyte, so that a full server can still take a connection and run what frees memory. */
void *memory_allocate(size_t size);
void *memory_zeroed(size_t size);
void *memory_resize(void *block, size_t size);
char *memory_copy_string(const char *text);

/* For small bookkeeping under a latch or during an abort, where nothing may raise. It is counted
 * but never refused, and the block is zeroed. */
void *memory_allocate_critical(size_t size);
void *memory_resize_critical(void *block, size_t size);

/* While this is on, the limit refuses the thread nothing. Returns the earlier state. */
bool memory_set_unlimited(bool is_unlimited);

void memory_free(void *block);

/* Raises 53200 if the limit has been passed. Call it before adding to what is kept. */
void memory_check_limit(void);
/* The same, but it draws on the overdraft. For critical blocks that removing data needs too. */
void memory_check_overdraft(void);
void memory_tune_allocator(void);    /* Call it once, before any thread starts. */
void memory_set_limit(size_t bytes); /* Zero is no limit. */
size_t memory_in_use(void);
/* For one thread to call a few times a second. It acts once use has stayed well below its peak. */
void memory_return_unused(void);
/* Threads count in private and report in batches. One that ends reports the remainder. */
void memory_report_thread(void);
