/* cli/shell/table.h: rows as text, laid out as psql lays them out. */
#pragma once
#include <libpq-fe.h>

#include "base/buffer.h"

typedef struct TableStyle {
    bool expanded;      /* A line for each value. */
    bool unaligned;     /* Values as they are, between bars. */
    bool rows_only;     /* No heading and no count. */
    const char *title;  /* Above the heading, or NULL. */
    const char *footer; /* Lines in place of the count, or NULL. */
} TableStyle;

/* The text's arena also serves for scratch space. */
void table_format(Buffer *text, const PGresult *result, TableStyle style);
