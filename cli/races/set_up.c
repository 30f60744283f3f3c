#include "cli/races/set_up.h"

static int find_piece(List pieces, PieceKind kind) {
    int index = 0;
    while (index < pieces.count && ((const Piece *)pieces.items[index])->kind != kind)
        index++;
    return index;
}

void set_up_enter_connection(SetUp *set_up, List pieces) {
    set_up->first_schema_change = find_piece(pieces, PIECE_SCHEMA);
    set_up->first_boundary = find_piece(pieces, PIECE_BOUNDARY);
    if (set_up->first_boundary == pieces.count)
        set_up->first_boundary = 0;
}

/* The stretch after a change of schema ends with the first test, or the first row that changes. */
static void survey_connection(SetUp *set_up, Arena *scratch, List pieces) {
    bool is_fresh = false;
    for (int i = 0; i < pieces.count; i++) {
        const Piece *piece = pieces.items[i];
        is_fresh = piece->kind == PIECE_SCHEMA || (is_fresh && piece->kind != PIECE_BOUNDARY);
        if (!is_fresh || piece->kind == PIECE_SCHEMA)
            continue;
        List writes = ((const Recorded *)list_last(piece->statements))->writes;
        const RowWrite *write = writes.count ? writes.items[0] : NULL;
        is_fresh = !write || write_inserts(write);
        if (write && is_fresh && writes.count > 1 &&
            tables_equal(write->table, ((const RowWrite *)list_last(writes))->table) &&
            span_from_reads(scratch, pieces, i).first < i)
            hash_map_put(&set_up->tables, write->table->name, write);
    }
}

SetUp set_up_survey(Arena *arena, List connections) {
    SetUp set_up = {{arena}, {arena}};
    for (int i = 0; i < connections.count; i++)
        survey_connection(&set_up, arena, *(const List *)connections.items[i]);
    return set_up;
}

bool set_up_covers(SetUp *set_up, Span span, List statements, const char *pattern) {
    bool fills_standard_table = false;
    for (int i = 0; i < statements.count; i++) {
        List writes = ((const Recorded *)statements.items[i])->writes;
        for (int j = 0; j < writes.count; j++) {
            const RowWrite *write = writes.items[j];
            if (!write_inserts(write))
                return false;
            fills_standard_table |= hash_map_get(&set_up->tables, write->table->name) != NULL;
        }
    }
    if (span.first < set_up->first_schema_change)
        return false;
    if (span.first < set_up->first_boundary)
        hash_map_put(&set_up->patterns, pattern, set_up);
    return fills_standard_table || hash_map_get(&set_up->patterns, pattern);
}
