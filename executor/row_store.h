/* executor/row_store.h: rows kept in an arena. `RowStore rows = {arena, width};` is empty. */
#pragma once
#include "base/list.h"
#include "types/value.h"

typedef struct RowStore {
    Arena *arena;
    int width;
    List rows;        /* Each is an array of Values. */
    int unread_width; /* How many of the last columns nobody reads, so that any value will do. */
    const struct SystemSearch *search; /* If set, rows that it does not ask for may be left out. */
} RowStore;

/* Copies the values, and the bytes that they borrow. */
static inline Value *row_store_append(RowStore *store, const Value *values) {
    Value *row = arena_allocate(store->arena, (size_t)store->width * sizeof *row);
    for (int i = 0; i < store->width; i++)
        row[i] = value_copy(store->arena, values[i]);
    list_append(store->arena, &store->rows, row);
    return row;
}
