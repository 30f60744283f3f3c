#include "catalog/row_type.h"

#include "base/interrupt.h"
#include "catalog/acl.h"
#include "catalog/cluster.h"
#include "catalog/edit.h"
#include "catalog/fields.h"
#include "catalog/state.h"
#include "catalog/user_type.h"
#include "types/record.h"

Oid *row_type_member(const Object *relation) {
    if (relation->class == CLASS_TABLE)
        return &((Table *)relation)->row_type;
    return relation->class == CLASS_VIEW ? &((View *)relation)->row_type : NULL;
}

Oid relation_row_type_oid(const Object *relation) {
    return row_type_member(relation) ? *row_type_member(relation) : 0;
}

const Type *relation_row_type(const CatalogView *view, const Object *relation) {
    return catalog_find_type(view, relation_row_type_oid(relation));
}

static bool have_same_columns(const UserType *one, const UserType *other) {
    for (int i = 0; i < one->column_count && one->column_count == other->column_count; i++) {
        const Column *left = &one->columns[i], *right = &other->columns[i];
        if (left->type != right->type || left->typmod != right->typmod ||
            strcmp(left->name, right->name) != 0)
            return false;
    }
    return one->column_count == other->column_count;
}

/* NULL if the one that the view shows is up to date. */
static UserType *row_type_draft(const CatalogView *view, Arena *arena, const Object *relation) {
    Oid oid = relation_row_type_oid(relation);
    const UserType *old = (const UserType *)catalog_find(view, oid);
    UserType *draft = old ? object_edit(arena, &old->object) : ARENA_NEW(arena, UserType);
    if (!old) {
        *draft = (UserType){{CLASS_TYPE, oid, .arena = arena},
                            KIND_COMPOSITE,
                            .base_typmod = NO_TYPMOD,
                            .relation = relation->oid};
        object_depend(&draft->object, (Dependency){relation->oid, 0, DEPENDS_INTERNALLY});
    }
    draft->object.name = relation->name;
    draft->object.parent = relation->parent;
    object_set_owner(&draft->object, relation->owner);
    int count;
    const Column *columns = object_columns(relation, &count);
    draft->columns = ARENA_ARRAY(arena, Column, count);
    draft->column_count = 0;
    for (const Column *column = columns; column < columns + count; column++)
        if (!column->is_dropped)
            draft->columns[draft->column_count++] =
                (Column){column->name, column->type, column->typmod, .missing_value = value_null()};
    bool is_current =
        old && old->object.parent == relation->parent && old->object.owner == relation->owner &&
        strcmp(old->object.name, relation->name) == 0 && have_same_columns(old, draft);
    return is_current ? NULL : draft;
}

void catalog_install_row_type(CatalogView *view, Object *relation) {
    *row_type_member(relation) = catalog_allocate_oid();
    catalog_allocate_oid(); /* Its array's. */
    catalog_install(view, &row_type_draft(view, relation->arena, relation)->object);
}

static bool type_contains(const Type *type, Oid inner) {
    stack_check();
    interrupt_check();
    if (type->oid == inner)
        return true;
    if (type->base || type->element)
        return type_contains(type->base ? type->base : type->element, inner);
    const RecordFields *fields = type->kind == KIND_COMPOSITE ? type->details : NULL;
    for (int i = 0; fields && i < fields->count; i++)
        if (type_contains(fields->types[i], inner))
            return true;
    return false;
}

/* Whether what was stored under the old type reads the same under the new one. */
static bool values_carry_over(const Type *old, const Type *new) {
    stack_check();
    interrupt_check();
    if (old == new || old->oid != new->oid)
        return old == new;
    if (old->base || old->element)
        return old->base ? values_carry_over(old->base, new->base)
                         : values_carry_over(old->element, new->element);
    const RecordFields *before = old->details, *after = new->details;
    for (int i = 0; i < before->count; i++)
        if (i == after->count || before->typmods[i] != after->typmods[i] ||
            !values_carry_over(before->types[i], after->types[i]))
            return false;
    return true;
}

static const Type *current_form(const CatalogView *view, const Type *type) {
    const Type *current = type->oid < FIRST_USER_OID ? NULL : catalog_find_type(view, type->oid);
    return current ? current : type;
}

static void require_current(const Type **type, const void *view) {
    if (current_form(view, *type) != *type)
        raise_error(SQLSTATE_SERIALIZATION_FAILURE, "type %s was concurrently changed",
                    (*type)->sql_name);
}

static void make_current(const Type **type, const void *view) {
    *type = current_form(view, *type);
}

void require_sound_types(const CatalogView *view, const Object *draft) {
    int count;
    const Column *columns = object_columns(draft, &count);
    Oid own = draft->class == CLASS_TYPE ? draft->oid : relation_row_type_oid(draft);
    for (int i = 0; i < count; i++)
        if (type_contains(columns[i].type, own))
            raise_error(SQLSTATE_INVALID_TABLE_DEFINITION,
                        "composite type %s cannot be made a member of itself", draft->name);
    fields_visit_types(class_layouts[draft->class].fields, (void *)draft, require_current, view);
}

/* What was altered in the first place, for the message. */
static const Object *origin_of(const CatalogView *view, const UserType *type) {
    return type->relation ? catalog_find(view, type->relation) : &type->object;
}

/* An index's keys would change with any field, even a new one. */
static void require_no_index(CatalogView *view, Arena *arena, const UserType *type) {
    List indexes = catalog_list(view, arena, CLASS_INDEX);
    for (int i = 0; i < indexes.count; i++) {
        const Index *index = indexes.items[i];
        for (int j = 0; j < index->column_count; j++)
            if (type_contains(index->columns[j].type, type->object.oid))
                raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                            "cannot alter %s \"%s\" because index \"%s\" uses %s",
                            class_name(origin_of(view, type)->class), type->object.name,
                            index->object.name, type->relation ? "its row type" : "it");
    }
}

static void require_rows_readable(CatalogView *view, const Table *table, const UserType *type) {
    for (int i = 0; i < table->column_count; i++) {
        const Column *column = &table->columns[i];
        if (!values_carry_over(column->type, current_form(view, column->type)))
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                        "cannot alter %s \"%s\" because column \"%s.%s\" uses %s",
                        class_name(origin_of(view, type)->class), type->object.name,
                        table->object.name, column->name, type->relation ? "its row type" : "it");
    }
}

/* The lock on the type keeps it from gaining dependents meanwhile. */
static void pass_on_new_form(CatalogView *view, Arena *arena, const UserType *type) {
    static const ObjectClass classes[] = {CLASS_TYPE, CLASS_TABLE, CLASS_VIEW, CLASS_ROUTINE};
    catalog_lock(view, &type->object, LOCK_ACCESS_EXCLUSIVE);
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        List users = catalog_dependents(view, arena, type->object.oid, classes[i]);
        for (int j = 0; j < users.count; j++) {
            const Object *user = catalog_lock(view, users.items[j], LOCK_SHARE_ROW_EXCLUSIVE);
            if (!user)
                continue;
            if (user->class == CLASS_TABLE)
                require_rows_readable(view, (const Table *)user, type);
            Object *draft = object_edit(arena, user);
            fields_visit_types(class_layouts[draft->class].fields, draft, make_current, view);
            catalog_put(view, draft);
        }
    }
}

void put_derived_types(CatalogView *view, const Object *old, const Object *new) {
    stack_check();
    Arena *arena = view->transaction->arena;
    if (relation_row_type_oid(new)) {
        const UserType *draft = row_type_draft(view, arena, new);
        if (draft)
            catalog_put(view, &draft->object);
    } else if (old && old->class == CLASS_TYPE) {
        const UserType *before = (const UserType *)old, *after = (const UserType *)new;
        if (before->type == after->type)
            return;
        pass_on_new_form(view, arena, after);
        if (user_type_is_used(before))
            require_no_index(view, arena, after);
    }
}
