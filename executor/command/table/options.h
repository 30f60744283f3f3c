/* executor/command/table/options.h: storage parameters.
 *
 * They are checked, and kept as "name=value,name=value". Only a view's change what it does. The
 * rest tune how PostgreSQL lays out and maintains pages, and are only for the catalog to show. */
#pragma once
#include "parser/definition_syntax.h"

typedef enum OptionOwner {
    OPTIONS_OF_TABLE = 1 << 0,
    OPTIONS_OF_TOAST = 1 << 1, /* A table's, after "toast." */
    OPTIONS_OF_VIEW = 1 << 2,
    OPTIONS_OF_COLUMN = 1 << 3,
    OPTIONS_OF_BTREE = 1 << 4,
    OPTIONS_OF_HASH = 1 << 5,
    OPTIONS_OF_GIN = 1 << 6,
    OPTIONS_OF_GIST = 1 << 7,
    OPTIONS_OF_SPGIST = 1 << 8,
    OPTIONS_OF_BRIN = 1 << 9,
} OptionOwner;

/* Both take and give the kept text, which is NULL for none. */
const char *storage_options_set(Arena *arena, const char *kept, List options, OptionOwner owner);
const char *storage_options_reset(Arena *arena, const char *kept, List options);
