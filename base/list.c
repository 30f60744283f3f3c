#include "base/list.h"

#include <string.h>

void list_append(Arena *arena, List *list, const void *item) {
    if (list->count >= list->capacity) {
        int capacity = MAXIMUM(4, 2 * list->count);
        void **items = arena_allocate(arena, (size_t)capacity * sizeof *items);
        if (list->count)
            memcpy(items, list->items, (size_t)list->count * sizeof *items);
        list->items = items;
        list->capacity = capacity;
    }
    list->items[list->count++] = (void *)item;
}

void list_append_all(Arena *arena, List *list, List other) {
    for (int i = 0; i < other.count; i++)
        list_append(arena, list, other.items[i]);
}

void list_insert(Arena *arena, List *list, int index, const void *item) {
    list_append(arena, list, item);
    void **place = list->items + index;
    memmove(place + 1, place, (size_t)(list->count - 1 - index) * sizeof *place);
    *place = (void *)item;
}

void list_remove_at(List *list, int index) {
    void **place = list->items + index;
    memmove(place, place + 1, (size_t)(--list->count - index) * sizeof *place);
}

int list_find(List list, const void *item) {
    for (int i = 0; i < list.count; i++)
        if (list.items[i] == item)
            return i;
    return -1;
}

List list_of(Arena *arena, const void *item) {
    List list = {0};
    list_append(arena, &list, item);
    return list;
}

List list_copy(Arena *arena, List list) {
    List copy = {0};
    list_append_all(arena, &copy, list);
    return copy;
}
