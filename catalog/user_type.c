#include "catalog/user_type.h"

#include "base/latch.h"
#include "base/memory.h"
#include "types/builtin_types.h"
#include "types/record.h"

typedef struct TypeParts {
    Type type, array;
    EnumDetails enum_details;
    int32_t base_typmod;
    Arena *arena;           /* Holds all of it. Guarded by the latch. */
    _Atomic int references; /* One for each stored definition, and one for good once it is used. */
    _Atomic bool is_used;
    struct TypeParts *earlier_used;
} TypeParts;

static Latch latch;
static TypeParts *last_used; /* Guarded by the latch. Keeps them within a leak checker's sight. */

static void show_name(TypeParts *parts, const char *name) {
    if (parts->type.name && strcmp(parts->type.name, name) == 0)
        return;
    bool is_plain = !name[strspn(name, "abcdefghijklmnopqrstuvwxyz_0123456789")];
    parts->type.name = arena_copy_string(parts->arena, name);
    parts->type.sql_name = is_plain ? parts->type.name : arena_format(parts->arena, "\"%s\"", name);
    parts->array.name = arena_format(parts->arena, "_%s", name);
    parts->array.sql_name = arena_format(parts->arena, "%s[]", parts->type.sql_name);
}

static const EnumLabel *find_label(const EnumLabels *shown, Oid oid) {
    for (int i = 0; shown && i < shown->count; i++)
        if (shown->labels[i].oid == oid)
            return &shown->labels[i];
    return NULL;
}

static bool has_same_labels(const EnumLabels *shown, const UserType *definition,
                            bool is_committed) {
    if (!shown || shown->count != definition->label_count)
        return false;
    for (int i = 0; i < shown->count; i++) {
        const EnumLabel *label = &shown->labels[i], *defined = &definition->labels[i];
        if (label->oid != defined->oid || label->sort_order != defined->sort_order ||
            strcmp(label->name, defined->name) != 0 || (is_committed && label->is_pending))
            return false;
    }
    return true;
}

/* What has been shown is never freed, so as little as possible is copied. */
static void show_labels(TypeParts *parts, const UserType *definition, bool is_committed) {
    const EnumLabels *shown = enum_labels(&parts->type);
    if (has_same_labels(shown, definition, is_committed))
        return;
    EnumLabel *labels = ARENA_ARRAY(parts->arena, EnumLabel, definition->label_count);
    for (int i = 0; i < definition->label_count; i++) {
        labels[i] = definition->labels[i];
        const EnumLabel *old = find_label(shown, labels[i].oid);
        labels[i].name = old && strcmp(old->name, labels[i].name) == 0
                             ? old->name
                             : arena_copy_string(parts->arena, labels[i].name);
        labels[i].is_pending = !is_committed && (!old || old->is_pending);
    }
    EnumLabels *all = ARENA_NEW(parts->arena, EnumLabels);
    *all = (EnumLabels){definition->label_count, labels};
    atomic_store_explicit(&parts->enum_details.labels, all, memory_order_release);
}

static bool has_same_fields(const RecordFields *shown, const UserType *definition) {
    if (!shown || shown->count != definition->column_count)
        return false;
    for (int i = 0; i < shown->count; i++)
        if (strcmp(shown->names[i], definition->columns[i].name) != 0)
            return false;
    return true;
}

static void show_fields(TypeParts *parts, const UserType *definition) {
    if (has_same_fields(parts->type.details, definition))
        return;
    int count = definition->column_count;
    const Type **types = ARENA_ARRAY(parts->arena, const Type *, count);
    const char **names = ARENA_ARRAY(parts->arena, const char *, count);
    int32_t *typmods = ARENA_ARRAY(parts->arena, int32_t, count);
    for (int i = 0; i < count; i++) {
        types[i] = definition->columns[i].type;
        names[i] = arena_copy_string(parts->arena, definition->columns[i].name);
        typmods[i] = definition->columns[i].typmod;
    }
    RecordFields *fields = ARENA_NEW(parts->arena, RecordFields);
    *fields = (RecordFields){count, types, names, typmods};
    __atomic_store_n(&parts->type.details, fields, __ATOMIC_RELEASE);
}

static TypeParts *create_parts(const UserType *definition) {
    enum { TYPICAL_TYPE_BYTES = 512 };
    Arena *arena = arena_create();
    arena->next_chunk_bytes = TYPICAL_TYPE_BYTES;
    TypeParts *parts = ARENA_NEW(arena, TypeParts);
    parts->arena = arena;
    parts->base_typmod = definition->base_typmod;
    const Type *base = definition->base;
    if (definition->kind == KIND_DOMAIN)
        parts->type = (Type){.representation = base->representation,
                             .size = base->size,
                             .category = base->category,
                             .methods = base->methods,
                             .base = base,
                             .details = &parts->base_typmod};
    else if (definition->kind == KIND_ENUM)
        parts->type = (Type){.representation = AS_INTEGER,
                             .size = sizeof(Oid),
                             .category = CATEGORY_ENUM,
                             .methods = &enum_methods,
                             .details = &parts->enum_details};
    else
        parts->type = (Type){.representation = AS_BYTES,
                             .size = -1,
                             .category = CATEGORY_COMPOSITE,
                             .methods = &record_methods};
    parts->type.oid = definition->object.oid;
    parts->type.kind = definition->kind;
    parts->type.array = &parts->array;
    parts->array = (Type)ARRAY_TYPE(parts->type.oid + 1, NULL, NULL, &parts->type);
    return parts;
}

static const Type *show(TypeParts *parts, const UserType *definition, bool is_committed) {
    bool was_unlimited = memory_set_unlimited(true);
    latch_acquire(&latch);
    if (!parts)
        parts = create_parts(definition);
    show_name(parts, definition->object.name);
    if (definition->kind == KIND_ENUM)
        show_labels(parts, definition, is_committed);
    else if (definition->kind == KIND_COMPOSITE)
        show_fields(parts, definition);
    latch_release(&latch);
    memory_set_unlimited(was_unlimited);
    return &parts->type;
}

static bool reads_values_of(const Type *type, const UserType *definition) {
    if (definition->kind != KIND_COMPOSITE)
        return type->base == definition->base &&
               ((const TypeParts *)type)->base_typmod == definition->base_typmod;
    const RecordFields *fields = type->details;
    for (int i = 0; i < fields->count && fields->count == definition->column_count; i++)
        if (fields->types[i] != definition->columns[i].type ||
            fields->typmods[i] != definition->columns[i].typmod)
            return false;
    return fields->count == definition->column_count;
}

const Type *user_type_derive(const UserType *definition, const UserType *old) {
    const Type *type =
        old && reads_values_of(old->type, definition) ? old->type : show(NULL, definition, true);
    atomic_fetch_add(&((TypeParts *)type)->references, 1);
    return type;
}

void user_type_release(const Type *type) {
    TypeParts *parts = (TypeParts *)type;
    if (atomic_fetch_sub(&parts->references, 1) == 1)
        arena_destroy(parts->arena);
}

bool user_type_is_used(const UserType *definition) {
    return atomic_load(&((TypeParts *)definition->type)->is_used);
}

const Type *user_type_use(const UserType *definition) {
    TypeParts *parts = (TypeParts *)definition->type;
    if (user_type_is_used(definition) || atomic_exchange(&parts->is_used, true))
        return &parts->type;
    atomic_fetch_add(&parts->references, 1);
    latch_acquire(&latch);
    parts->earlier_used = last_used;
    last_used = parts;
    latch_release(&latch);
    return &parts->type;
}

void user_type_show(const UserType *definition, bool is_committed) {
    show((TypeParts *)definition->type, definition, is_committed);
}
