/* executor/client.h: what the executor needs from whoever is on the other end of a session. */
#pragma once
#include "types/type.h"

typedef enum Format { FORMAT_TEXT, FORMAT_BINARY } Format;

typedef struct ResultColumn {
    const char *name;
    const Type *type;
    int32_t typmod;
    Oid table;             /* Zero unless it is a table's column, unchanged. */
    int16_t column_number; /* In that table, from one. */
} ResultColumn;

typedef struct ResultShape {
    const ResultColumn *columns;
    int column_count;
    const Format *formats; /* One for each column, or NULL if all are text. */
} ResultShape;

/* Any of these may raise. They are called with no latch held and no epoch pinned. */
typedef struct Client Client;
struct Client {
    void (*describe_rows)(Client *, const ResultShape *); /* Only in session_run_query. */
    /* The scratch arena is for conversions, and the caller resets it. */
    void (*send_row)(Client *, const ResultShape *, const Value *values, Arena *scratch);
    void (*complete)(Client *, const char *command_tag);
    void (*complete_empty)(Client *); /* The query text held no statement. */
    /* Between transactions. It never raises. */
    void (*notify)(Client *, int32_t sender, const char *channel, const char *payload);

    /* COPY's data passes as it is, because an option may give it an encoding of its own. */
    void (*copy_in_begin)(Client *, Format, int column_count);
    /* The next piece, which lives until the next call, or false at the end. */
    bool (*copy_in_read)(Client *, const char **bytes, size_t *length);
    void (*copy_out_begin)(Client *, Format, int column_count);
    void (*copy_out_write)(Client *, const char *bytes, size_t length);
    void (*copy_out_end)(Client *);

    /* The address that the client connected to, or NULL for a Unix socket. */
    const char *(*server_address)(Client *, Arena *, int *port);
};
