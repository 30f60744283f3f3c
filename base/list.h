/* base/list.h: a growing array of pointers in an arena. A zeroed List is empty. */
#pragma once
#include "base/arena.h"

typedef struct List {
    void **items;
    int count, capacity;
} List;

void list_append(Arena *arena, List *list, const void *item);
void list_append_all(Arena *arena, List *list, List other);
void list_insert(Arena *arena, List *list, int index, const void *item);
void list_remove_at(List *list, int index); /* Keeps the order. */
int list_find(List list, const void *item); /* Gives -1 if it is not there. */
List list_of(Arena *arena, const void *item);
List list_copy(Arena *arena, List list);

static inline void *list_last(List list) {
    assert(list.count > 0);
    return list.items[list.count - 1];
}
