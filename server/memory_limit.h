/* server/memory_limit.h: the default for weft.max_memory. */
#pragma once

/* Three quarters of the machine's memory, or of the container's if that is less. The rest is for
 * what is not counted: stacks, libraries, and the allocator's own waste. */
int default_memory_limit_mb(void);
