/* types/registry.c: finds types, builtins and casts among the families' static tables.
 *
 * The first lookup builds an index, which never changes after, so readers take no latch. */
#include "types/registry.h"

#include <pthread.h>
#include <stdatomic.h>

#include "base/hash_map.h"
#include "base/memory.h"
#include "types/comparisons.h"

/* clang-format off */
static const Family *const own_families[] = {
    &integer_family,
    &float_family,
    &numeric_family,
    &numeric_cast_family,
    &numeric_arithmetic_family,
    &numeric_powers_family,
    &numeric_sums_family,
    &float_math_family,
    &random_family,
    &statistics_family,
    &number_to_char_family,
    &to_number_family,
    &bool_family,
    &bit_family,
    &identifier_family,
    &pseudo_family,
    &aggregate_family,
    &array_resize_family,
    &array_dimension_family,
    &array_search_family,
    &array_expand_family,
    &vector_family,
    &enum_family,
    &record_family,
    &bytea_family,
    &codec_family,
    &format_family,
    &substring_family,
    &padding_family,
    &like_family,
    &hash_family,
    &split_family,
    &text_family,
    &uuid_family,
    &network_family,
    &network_operation_family,
    &regex_family,
    &similar_family,
    &convert_family,
    &datetime_family,
    &interval_family,
    &time_conversion_family,
    &time_arithmetic_family,
    &time_construction_family,
    &time_field_family,
    &time_template_input_family,
    &time_template_output_family,
    &array_aggregate_family,
    &character_family,
    &json_family,
    &json_access_family,
    &json_build_family,
    &json_populate_family,
    &jsonb_containment_family,
    &jsonb_edit_family,
    &jsonpath_family,
    &jsonpath_query_family,
};
/* clang-format on */

enum { MAX_ADDED_FAMILIES = 64 };
static const Family *added_families[MAX_ADDED_FAMILIES];
static size_t added_family_count;

/* A hash table with open addressing, from a 64-bit key to every row that has it. The key of a name
 * is its hash, so names are compared as well. */
typedef struct Slot {
    uint64_t key;
    const char *name;
    List rows;
} Slot;

typedef struct Table {
    Slot *slots;
    size_t mask;
} Table;

typedef struct Registry {
    List types, builtins, casts;
    Table types_by_oid, types_by_name, builtins_by_name, casts_by_types;
} Registry;

static Registry registry;
static pthread_once_t registry_once = PTHREAD_ONCE_INIT;
static atomic_bool registry_is_built; /* Released by build_registry, acquired by get_registry. */

/* Gives the slot that has the key, or the empty one where it belongs. */
static inline Slot *table_find(const Table *table, uint64_t key, const char *name) {
    for (size_t i = (key * UINT64_C(0x9e3779b97f4a7c15)) >> 40;; i++) {
        Slot *slot = &table->slots[i & table->mask];
        if (!slot->rows.count || (slot->key == key && (!name || strcmp(slot->name, name) == 0)))
            return slot;
    }
}

static const void *table_first(const Table *table, uint64_t key, const char *name) {
    const Slot *slot = table_find(table, key, name);
    return slot->rows.count ? slot->rows.items[0] : NULL;
}

static Table table_create(int row_count) {
    size_t size = 16;
    while (size < (size_t)row_count + (size_t)row_count / 4 + 1)
        size *= 2;
    return (Table){memory_allocate_critical(size * sizeof(Slot)), size - 1};
}

/* Not list_append, because nothing may raise inside pthread_once. */
static void append_row(List *list, const void *row) {
    if (list->count == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : 2;
        list->items = memory_resize_critical(list->items, (size_t)list->capacity * sizeof(void *));
    }
    list->items[list->count++] = (void *)row;
}

static void table_add(Table *table, uint64_t key, const char *name, const void *row) {
    Slot *slot = table_find(table, key, name);
    slot->key = key;
    slot->name = name;
    append_row(&slot->rows, row);
}

static uint64_t name_key(const char *name) {
    return hash_bytes(name, strlen(name));
}

static uint64_t cast_key(Oid source, Oid target) {
    return (uint64_t)source << 32 | target;
}

static void collect_family(const Family *family) {
    for (const Type *const *type = family->types; type && *type; type++)
        append_row(&registry.types, *type);
    for (const Builtin *builtin = family->builtins; builtin && builtin->name; builtin++)
        append_row(&registry.builtins, builtin);
    for (const Cast *cast = family->casts; cast && cast->source; cast++)
        append_row(&registry.casts, cast);
}

static void build_registry(void) {
    collect_family(&(Family){.builtins = comparisons_derive()});
    for (size_t i = 0; i < COUNT_OF(own_families); i++)
        collect_family(own_families[i]);
    for (size_t i = 0; i < added_family_count; i++)
        collect_family(added_families[i]);

    registry.types_by_oid = table_create(2 * registry.types.count);
    registry.types_by_name = table_create(registry.types.count);
    for (int i = 0; i < registry.types.count; i++) {
        const Type *type = registry.types.items[i];
        table_add(&registry.types_by_oid, type->oid, NULL, type);
        table_add(&registry.types_by_name, name_key(type->name), type->name, type);
    }
    registry.builtins_by_name = table_create(registry.builtins.count);
    for (int i = 0; i < registry.builtins.count; i++) {
        const Builtin *builtin = registry.builtins.items[i];
        table_add(&registry.builtins_by_name, name_key(builtin->name), builtin->name, builtin);
    }
    registry.casts_by_types = table_create(2 * registry.casts.count);
    for (int i = 0; i < registry.casts.count; i++) {
        const Cast *cast = registry.casts.items[i];
        table_add(&registry.casts_by_types, cast_key(cast->source, cast->target), NULL, cast);
    }
    atomic_store_explicit(&registry_is_built, true, memory_order_release);
}

static inline const Registry *get_registry(void) {
    if (!atomic_load_explicit(&registry_is_built, memory_order_acquire))
        pthread_once(&registry_once, build_registry);
    return &registry;
}

void family_register(const Family *family) {
    assert(!registry_is_built && added_family_count < MAX_ADDED_FAMILIES);
    added_families[added_family_count++] = family;
}

const Type *type_by_oid(Oid oid) {
    return table_first(&get_registry()->types_by_oid, oid, NULL);
}

const Type *type_by_name(const char *name) {
    return table_first(&get_registry()->types_by_name, name_key(name), name);
}

const Type *type_at(int index) {
    List types = get_registry()->types;
    return index < types.count ? types.items[index] : NULL;
}

List builtins_named(const char *name) {
    return table_find(&get_registry()->builtins_by_name, name_key(name), name)->rows;
}

List builtins_all(void) {
    return get_registry()->builtins;
}

int builtin_argument_count(const Builtin *builtin) {
    if (builtin->user)
        return builtin->user->argument_count;
    int count = 0;
    while (count < BUILTIN_MAX_ARGUMENTS && builtin->arguments[count])
        count++;
    return count;
}

const Cast *cast_lookup(Oid source, Oid target) {
    return table_first(&get_registry()->casts_by_types, cast_key(source, target), NULL);
}

List casts_all(void) {
    return get_registry()->casts;
}
