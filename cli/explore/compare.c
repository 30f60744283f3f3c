#include "cli/explore/compare.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { PLACE_BYTES = 320 };

typedef struct Masked {
    bool whole;       /* Even the number of rows, or of nulls, varies. */
    bool is_shuffled; /* Each column has the same values every time, but not in the same rows. */
    int column_count;
    bool *columns; /* Only whether these are null counts. */
} Masked;

/* A statement of an action, or a table. */
typedef struct Place {
    char key[PLACE_BYTES];
    size_t length;
} Place;

static Place place_of_result(const Move *move, int index) {
    Place place = {.length = 1 + 2 * sizeof(int)};
    memcpy(place.key + 1, (int[]){move->action->id, index}, 2 * sizeof(int));
    return place;
}

static Place place_of_table(const Rows *table) {
    Place place = {.length = MINIMUM(strlen(table->label), PLACE_BYTES)};
    memcpy(place.key, table->label, place.length);
    return place;
}

uint64_t digest_add(uint64_t digest, uint64_t next) {
    return hash_bytes((uint64_t[]){digest, next}, 2 * sizeof(uint64_t));
}

uint64_t digest_add_text(uint64_t digest, const char *text) {
    return digest_add(digest, text ? hash_bytes(text, strlen(text)) : 0);
}

/* Digests */

static bool was_drawn(List draws, int64_t number) {
    for (int i = 0; i < draws.count; i++) {
        const Draw *draw = draws.items[i];
        int64_t from = draw->before.last_value, to = draw->after.last_value;
        if (number >= MINIMUM(from, to) && number <= MAXIMUM(from, to))
            return true;
    }
    return false;
}

static uint64_t digest_without_draws(List draws, const char *text) {
    uint64_t digest = 1;
    while (*text) {
        char *end = (char *)text + 1;
        bool is_drawn = isdigit((unsigned char)*text) && was_drawn(draws, strtoll(text, &end, 10));
        digest = digest_add(digest, is_drawn ? 0 : hash_bytes(text, (size_t)(end - text)));
        text = end;
    }
    return digest;
}

static const Masked *find_masked(Lens lens, Place place) {
    const HashEntry *entry = hash_map_find(&lens.mask->places, place.key, place.length);
    return entry ? entry->value : NULL;
}

static uint64_t digest_cell(Lens lens, const Masked *masked, int column, const char *cell) {
    if (!cell || (masked && column < masked->column_count && masked->columns[column]))
        return cell != NULL;
    return lens.draws.count ? digest_without_draws(lens.draws, cell) : digest_add_text(0, cell);
}

static uint64_t digest_row(Lens lens, const Masked *masked, const Rows *rows, int row) {
    uint64_t sum = 0;
    for (int column = 0; column < rows->column_count; column++)
        sum += digest_add((uint64_t)column,
                          digest_cell(lens, masked, column, rows_cell(rows, row, column)));
    /* A plain sum, added to those of the other rows, no longer tells which row had which cell. */
    return masked && masked->is_shuffled ? sum : digest_add(0, sum);
}

static uint64_t digest_masked(Lens lens, const Masked *masked, const Rows *rows) {
    if (masked && masked->whole)
        return 1;
    uint64_t sum = digest_add_text(0, rows->label);
    for (int row = 0; row < rows->row_count; row++)
        sum += digest_row(lens, masked, rows, row);
    return sum;
}

static uint64_t digest_rows(Lens lens, Place place, Rows *rows) {
    if (lens.draws.count || rows->digest_version != lens.mask->version) {
        rows->digest = digest_masked(lens, find_masked(lens, place), rows);
        rows->digest_version = lens.draws.count ? 0 : lens.mask->version;
    }
    return rows->digest;
}

uint64_t lens_digest_move(Lens lens, const Move *move) {
    if (!move || !move->ended_tick)
        return 0;
    uint64_t digest = digest_add_text(1, move->sqlstate);
    for (int i = 0; i < move->results.count; i++)
        digest =
            digest_add(digest, digest_rows(lens, place_of_result(move, i), move->results.items[i]));
    return digest;
}

uint64_t lens_digest_table(Lens lens, const Rows *table) {
    return table ? digest_rows(lens, place_of_table(table), (Rows *)table) : 0;
}

uint64_t lens_digest_tables(Lens lens, const History *history) {
    uint64_t sum = 0;
    for (int i = 0; i < history->tables.count; i++)
        sum += lens_digest_table(lens, history->tables.items[i]);
    return sum;
}

uint64_t lens_digest_table_row(Lens lens, const Rows *table, int row) {
    return digest_row(lens, find_masked(lens, place_of_table(table)), table, row);
}

/* Learning */

Mask *mask_create(Arena *arena) {
    Mask *mask = ARENA_NEW(arena, Mask);
    *mask = (Mask){arena, {.arena = arena}, .version = 1};
    return mask;
}

uint64_t rows_digest_column(const Rows *rows, int column) {
    uint64_t sum = 0;
    for (int row = 0; row < rows->row_count; row++)
        sum += digest_add_text(0, rows_cell(rows, row, column));
    return sum;
}

static int count_nulls(const Rows *rows, int column) {
    int count = 0;
    for (int row = 0; row < rows->row_count; row++)
        count += !rows_cell(rows, row, column);
    return count;
}

static void set_flag(Mask *mask, bool *flag) {
    mask->version += !*flag;
    *flag = true;
}

static void learn_from_rows(Mask *mask, Place place, const Rows *first, const Rows *second) {
    HashEntry *entry = hash_map_insert(&mask->places, place.key, place.length);
    if (!entry->value) {
        Masked fresh = {.column_count = first->column_count,
                        .columns = ARENA_ARRAY(mask->arena, bool, first->column_count)};
        entry->value = arena_copy(mask->arena, &fresh, sizeof fresh);
    }
    Masked *masked = entry->value;
    if (first->column_count != masked->column_count || second->column_count != first->column_count)
        return;
    if (first->row_count != second->row_count || strcmp(first->label, second->label) != 0)
        set_flag(mask, &masked->whole);
    for (int column = 0; column < first->column_count && !masked->whole; column++) {
        if (rows_digest_column(first, column) == rows_digest_column(second, column))
            continue;
        bool has_same_nulls = count_nulls(first, column) == count_nulls(second, column);
        set_flag(mask, has_same_nulls ? &masked->columns[column] : &masked->whole);
    }
    if (digest_masked((Lens){mask}, masked, first) != digest_masked((Lens){mask}, masked, second))
        set_flag(mask, &masked->is_shuffled);
}

bool mask_learn(Mask *mask, const History *first, const History *second) {
    int version = mask->version;
    for (int i = 0; i < first->moves.count; i++) {
        const Move *move = first->moves.items[i], *twin = second->by_action[move->action->id];
        for (int j = 0; twin && j < MINIMUM(move->results.count, twin->results.count); j++)
            learn_from_rows(mask, place_of_result(move, j), move->results.items[j],
                            twin->results.items[j]);
    }
    for (int i = 0; i < first->tables.count; i++) {
        const Rows *table = first->tables.items[i];
        const Rows *twin = history_find_table(second, table->label);
        if (twin)
            learn_from_rows(mask, place_of_table(table), table, twin);
    }
    return mask->version != version;
}
