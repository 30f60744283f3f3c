/* executor/session/listing.h: a session's own prepared statements and cursors, for the views.
 *
 * The lists are in the arena, but borrow their strings and types until the statement ends. */
#pragma once
#include "executor/session_state.h"

typedef struct PreparedListing {
    const char *name, *text;
    int64_t prepare_time;
    const Type *const *parameter_types;
    int parameter_count;
    bool is_from_sql;
    int64_t run_count;
} PreparedListing;

typedef struct CursorListing {
    const char *name, *text;
    bool is_holdable, is_binary, is_scrollable;
    int64_t creation_time;
} CursorListing;

List session_list_prepared(Session *session, Arena *arena);
List session_list_cursors(Session *session, Arena *arena);
