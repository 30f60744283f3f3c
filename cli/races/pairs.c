#include "cli/races/pairs.h"

#include "cli/races/operands.h"

enum { PAIRS_PER_SHAPES = 2, SELF_PAIRS_PER_SHAPE = 3 };

static bool has_generated_key(const RowWrite *write) {
    for (int i = 0; i < write->new.count; i++) {
        const RecordedColumn *column = table_column(write->table, i);
        if (column->is_primary && texts_equal(write->new.items[i], write->key))
            return column->category == 'N' || value_looks_random(write->key);
    }
    return false;
}

static const RowWrite *nth_fixture(const Unit *unit, const RecordedTable *table, int wanted) {
    for (int i = 0; i < unit->fixtures.count; i++) {
        const RowWrite *row = unit->fixtures.items[i];
        if (row->table == table && wanted-- == 0)
            return row;
    }
    return NULL;
}

List pair_match_fixtures(Arena *arena, Pair pair) {
    List aliases = {0};
    for (int i = 0; i < pair.guest->fixtures.count; i++) {
        const RowWrite *own = pair.guest->fixtures.items[i];
        int place = 0;
        for (int j = 0; j < i; j++)
            place += ((const RowWrite *)pair.guest->fixtures.items[j])->table == own->table;
        const RowWrite *other = nth_fixture(pair.host, own->table, place);
        for (int j = 0; other && j < own->new.count; j++) {
            const RecordedColumn *column = table_column(own->table, j);
            bool is_key = column->is_primary && !column->refers_to && has_generated_key(own);
            if (is_key || column->category == 'D' || value_looks_random(own->new.items[j]))
                aliases_add(
                    arena, &aliases,
                    (Alias){own->new.items[j], other->new.items[j], is_key ? own->table : NULL});
        }
    }
    return aliases;
}

/* The rows and tables that a unit reads or writes, by name. */
typedef struct Reach {
    Unit *unit;
    int shape;
    HashMap touched, written;
} Reach;

static void add_row(Arena *arena, const Unit *unit, HashMap *set, const RecordedTable *table,
                    const char *key) {
    const RowWrite *row;
    for (int place = 0; (row = nth_fixture(unit, table, place)); place++) {
        if (texts_equal(row->key, key) && has_generated_key(row)) {
            key = arena_format(arena, "fixture %d", place);
            break;
        }
    }
    hash_map_put(set, arena_format(arena, "%s %s", table->name, key), table);
}

/* A new row may belong in any range that was read, so both go by the table's name alone. */
static void add_statement(Arena *arena, Reach *reach, const Recorded *statement) {
    for (int i = 0; i < statement->accesses.count; i++) {
        const Access *access = statement->accesses.items[i];
        if (recorded_read_range(statement, access->table))
            hash_map_put(&reach->touched, access->table->name, access);
        for (int j = 0; j < access->keys.count; j++) {
            add_row(arena, reach->unit, &reach->touched, access->table, access->keys.items[j]);
            if (access->is_locked)
                add_row(arena, reach->unit, &reach->written, access->table, access->keys.items[j]);
        }
    }
    for (int i = 0; i < statement->writes.count; i++) {
        const RowWrite *write = statement->writes.items[i];
        if (write_inserts(write))
            hash_map_put(&reach->written, write->table->name, write);
        add_row(arena, reach->unit, &reach->written, write->table, write->key);
        add_row(arena, reach->unit, &reach->touched, write->table, write->key);
    }
}

static bool disturbs(const Reach *writer, const Reach *other) {
    for (const HashEntry *entry = writer->written.first; entry; entry = entry->later)
        if (hash_map_find(&other->touched, entry->key, entry->key_length))
            return true;
    return false;
}

static void add_pair(Arena *arena, List *pairs, Unit *host, Unit *guest) {
    list_append(arena, pairs, arena_copy(arena, &(Pair){host, guest}, sizeof(Pair)));
}

/* Whether the two go through the same rows in the same order, as two copies of one would. */
static bool is_twin(const Reach *one, const Reach *other) {
    const HashEntry *left = one->touched.first, *right = other->touched.first;
    for (; left && right && strcmp(left->key, right->key) == 0; left = left->later)
        right = right->later;
    return one->shape == other->shape && !left && !right;
}

/* A cycle needs each to get in the other's way. */
static void pair_shapes(Arena *arena, List *pairs, List one, List other) {
    int count = 0;
    for (int i = 0; i < one.count; i++) {
        for (int j = one.items == other.items ? i + 1 : 0; j < other.count; j++) {
            const Reach *left = one.items[i], *right = other.items[j];
            if (!disturbs(left, right) || !disturbs(right, left) || is_twin(left, right))
                continue;
            bool is_earlier = left->unit->first->id < right->unit->first->id;
            add_pair(arena, pairs, is_earlier ? left->unit : right->unit,
                     is_earlier ? right->unit : left->unit);
            if (++count == PAIRS_PER_SHAPES)
                return;
        }
    }
}

static List list_reaches(Arena *arena, const Shape *shape, int number) {
    List reaches = {0};
    for (int i = 0; i < shape->units.count; i++) {
        Reach reach = {shape->units.items[i], number, {arena}, {arena}};
        for (int j = 0; j < reach.unit->steps.count; j++)
            add_statement(arena, &reach, unit_statement(reach.unit, j));
        if (!reach.unit->is_set_up)
            list_append(arena, &reaches, arena_copy(arena, &reach, sizeof reach));
    }
    return reaches;
}

/* Most shapes have nothing to do with each other, and one look at these shows it. */
static Reach unite(Arena *arena, List reaches) {
    Reach all = {.touched = {arena}, .written = {arena}};
    for (int i = 0; i < reaches.count; i++) {
        const Reach *reach = reaches.items[i];
        for (const HashEntry *entry = reach->touched.first; entry; entry = entry->later)
            hash_map_insert(&all.touched, entry->key, entry->key_length);
        for (const HashEntry *entry = reach->written.first; entry; entry = entry->later)
            hash_map_insert(&all.written, entry->key, entry->key_length);
    }
    return all;
}

static void pair_with_selves(Arena *arena, List *pairs, List shapes, int place) {
    for (int i = 0; i < shapes.count; i++) {
        List units = ((const Shape *)shapes.items[i])->units;
        if (place < units.count)
            add_pair(arena, pairs, units.items[place], units.items[place]);
    }
}

List pairs_choose(Arena *arena, List shapes) {
    List pairs = {0}, *reaches = ARENA_ARRAY(arena, List, shapes.count);
    Reach *unions = ARENA_ARRAY(arena, Reach, shapes.count);
    pair_with_selves(arena, &pairs, shapes, 0);
    for (int i = 0; i < shapes.count; i++) {
        reaches[i] = list_reaches(arena, shapes.items[i], i);
        unions[i] = unite(arena, reaches[i]);
        for (int j = 0; j <= i; j++)
            if (disturbs(&unions[i], &unions[j]) && disturbs(&unions[j], &unions[i]))
                pair_shapes(arena, &pairs, reaches[j], reaches[i]);
    }
    for (int place = 1; place < SELF_PAIRS_PER_SHAPE; place++)
        pair_with_selves(arena, &pairs, shapes, place);
    return pairs;
}
