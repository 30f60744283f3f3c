/* A drop has three steps: find and lock everything that must go, let the user know or refuse, and
 * then remove it, dependents first. */
#include "executor/command/drop.h"

#include <stdlib.h>

#include "base/hash_map.h"
#include "catalog/edit.h"
#include "cc/write.h"
#include "executor/command/table/relation.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/print/print.h"
#include "types/builtin_types.h"

typedef enum Part { PART_WHOLE, PART_COLUMN, PART_DEFAULT } Part;

/* Something that can be dropped. It has no padding, so it serves as a key. */
typedef struct Address {
    Oid oid;
    Part part;
    int column; /* From one. */
} Address;

typedef struct Victim {
    Address address;
    Address cause;  /* What it was first found to depend on. */
    bool is_silent; /* It was asked for, or goes with something else as a matter of course. */
} Victim;

typedef struct Drop {
    Session *session;
    Arena *arena;
    DropBehavior behavior;
    HashMap found; /* From Address to Victim. */
    List victims;  /* Each after all that depends on it. */
} Drop;

static const char *describe(const Drop *drop, Address address) {
    const Object *object = catalog_find(drop->session->catalog, address.oid);
    const char *text = object_describe(drop->session, drop->arena, object, address.column);
    return address.part == PART_DEFAULT ? arena_format(drop->arena, "default value for %s", text)
                                        : text;
}

void raise_required_by(const char *part, const char *whole) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
        .message = error_format("cannot drop %s because %s requires it", part, whole),
        .hint = error_format("You can drop %s instead.", whole),
    });
}

/* Finding. */

static Victim *find_victim(const Drop *drop, Address address) {
    const HashEntry *entry = hash_map_find(&drop->found, &address, sizeof address);
    return entry ? entry->value : NULL;
}

static bool goes_with_more(const Drop *drop, Address address) {
    return (address.part != PART_WHOLE && find_victim(drop, (Address){address.oid})) ||
           (address.part == PART_DEFAULT &&
            find_victim(drop, (Address){address.oid, PART_COLUMN, address.column}));
}

static void lock_oid(const Drop *drop, Oid oid) {
    const Object *object = catalog_find(drop->session->catalog, oid);
    if (object)
        catalog_lock(drop->session->catalog, object, LOCK_ACCESS_EXCLUSIVE);
}

/* Gives the object as it is once locked, or NULL if it has gone. */
static const Object *lock_for_drop(const Drop *drop, const Object *object) {
    if (object->class == CLASS_CONSTRAINT) {
        lock_oid(drop, object->parent);
        lock_oid(drop, ((const Constraint *)object)->referenced_table);
    } else if (class_is_attached(object->class)) {
        lock_oid(drop, object->parent);
    } else {
        if (object->class == CLASS_INDEX)
            lock_oid(drop, ((const Index *)object)->table);
        lock_oid(drop, object->oid);
    }
    return catalog_find(drop->session->catalog, object->oid);
}

static Address address_of_target(Dependency dependency) {
    return (Address){dependency.object, dependency.column ? PART_COLUMN : PART_WHOLE,
                     dependency.column};
}

/* How much of an object is lost with what one of its dependencies is on. */
static Address address_of_dependent(const Object *object, Dependency dependency) {
    int count;
    const Column *columns = object_columns(object, &count);
    if (!dependency.own_column || !columns)
        return (Address){object->oid};
    const Column *column = &columns[dependency.own_column - 1];
    const Type *type = column->type->element ? column->type->element : column->type;
    if (type->oid != dependency.object && !column->is_generated)
        return (Address){object->oid, PART_DEFAULT, dependency.own_column};
    return object->class == CLASS_VIEW ? (Address){object->oid}
                                       : (Address){object->oid, PART_COLUMN, dependency.own_column};
}

static bool is_on(Dependency dependency, Address address) {
    return dependency.object == address.oid &&
           (address.part == PART_WHOLE || dependency.column == address.column);
}

/* An index is in its schema only by way of its table. */
static bool is_inside(const Object *object, Address address) {
    return address.part == PART_WHOLE && object->parent == address.oid &&
           object->class != CLASS_INDEX;
}

static bool depends_on(const Object *object, Address address) {
    for (int i = 0; i < object->dependency_count; i++)
        if (is_on(object->dependencies[i], address))
            return true;
    return is_inside(object, address);
}

static int compare_newest_first(const void *left, const void *right) {
    Oid left_oid = (*(const Object *const *)left)->oid,
        right_oid = (*(const Object *const *)right)->oid;
    return (left_oid < right_oid) - (left_oid > right_oid);
}

static void visit(Drop *drop, Address address, Address cause, bool is_silent);

static void visit_dependent(Drop *drop, const Object *object, Address cause) {
    const Dependency *internal = internal_dependency(object);
    if (internal && !is_on(*internal, cause)) {
        Address whole = address_of_target(*internal);
        const Object *owner = catalog_find(drop->session->catalog, whole.oid);
        if (is_inside(object, cause) || !owner || !lock_for_drop(drop, owner))
            return;
        visit(drop, whole, cause, false);
        return;
    }
    if (is_inside(object, cause))
        visit(drop, (Address){object->oid}, cause,
              object->class == CLASS_CONSTRAINT || class_is_attached(object->class));
    for (int i = object->dependency_count; i-- > 0;) {
        Dependency dependency = object->dependencies[i];
        if (is_on(dependency, cause))
            visit(drop, address_of_dependent(object, dependency), cause,
                  dependency.kind != DEPENDS_NORMALLY);
    }
}

static void visit_dependents(Drop *drop, Address address) {
    List dependents = {0};
    for (ObjectClass class = CLASS_TABLE; class < CLASS_COUNT; class ++)
        list_append_all(
            drop->arena, &dependents,
            catalog_dependents(drop->session->catalog, drop->arena, address.oid, class));
    if (dependents.count > 1)
        qsort(dependents.items, (size_t)dependents.count, sizeof(void *), compare_newest_first);
    for (int i = 0; i < dependents.count; i++) {
        const Object *object = dependents.items[i];
        if (!depends_on(object, address))
            continue;
        object = lock_for_drop(drop, object);
        if (object && depends_on(object, address))
            visit_dependent(drop, object, address);
    }
}

/* The object is locked, so it can gain no more dependents. */
static void visit(Drop *drop, Address address, Address cause, bool is_silent) {
    stack_check();
    interrupt_check();
    Victim *victim = find_victim(drop, address);
    if (victim) {
        victim->is_silent |= is_silent;
        return;
    }
    if (goes_with_more(drop, address))
        return;
    victim = ARENA_NEW(drop->arena, Victim);
    *victim = (Victim){address, cause, is_silent};
    hash_map_insert(&drop->found, &address, sizeof address)->value = victim;
    if (address.part != PART_DEFAULT)
        visit_dependents(drop, address);
    list_append(drop->arena, &drop->victims, victim);
}

/* Reporting. */

static _Noreturn void raise_dependents(const Address *only, const Drop *drop, const char *detail) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
        .message = only ? error_format("cannot drop %s because other objects depend on it",
                                       describe(drop, *only))
                        : "cannot drop desired object(s) because other objects depend on them",
        .detail = detail,
        .hint = "Use DROP ... CASCADE to drop the dependent objects too.",
    });
}

/* `only` is what was asked for, if that is one thing. */
static void report(const Drop *drop, const Address *only) {
    enum { MOST_LINES = 100 };
    Buffer lines = {drop->arena};
    int count = 0;
    for (int i = drop->victims.count; i-- > 0;) {
        const Victim *victim = drop->victims.items[i];
        if (victim->is_silent || goes_with_more(drop, victim->address) || ++count > MOST_LINES)
            continue;
        buffer_append_string(&lines, count > 1 ? "\n" : "");
        if (drop->behavior == DROP_RESTRICT)
            buffer_format(&lines, "%s depends on %s", describe(drop, victim->address),
                          describe(drop, victim->cause));
        else
            buffer_format(&lines, "drop cascades to %s", describe(drop, victim->address));
    }
    if (count == 0)
        return;
    if (count > MOST_LINES)
        buffer_format(&lines, "\nand %d other object%s", count - MOST_LINES,
                      count == MOST_LINES + 1 ? "" : "s");
    const char *text = buffer_string(&lines);
    if (drop->behavior == DROP_RESTRICT)
        raise_dependents(only, drop, text);
    notice_send(&(Error){
        .severity = SEVERITY_NOTICE,
        .sqlstate = SQLSTATE_SUCCESSFUL_COMPLETION,
        .message = count == 1 ? text : error_format("drop cascades to %d other objects", count),
        .detail = count == 1 ? NULL : text,
    });
}

/* Removing. */

/* Old rows still have the column, so it needs a type that reads the same and will never go. */
static Column dropped_column(Arena *arena, const Column *column, int number) {
    static const Type *const stand_ins[] = {
        [AS_INTEGER] = &type_int8, [AS_REAL] = &type_float8, [AS_BYTES] = &type_bytea};
    return (Column){.name = arena_format(arena, "........pg.dropped.%d........", number),
                    .type = stand_ins[column->type->representation],
                    .typmod = NO_TYPMOD,
                    .is_dropped = true,
                    .missing_value = value_null()};
}

static void remove_part(const Drop *drop, const Object *object, Address address) {
    if (object->class == CLASS_TYPE)
        raise_unsupported(0, "dropping an attribute of a composite type");
    Object *draft = object_edit(drop->arena, object);
    draft->dependency_count = 0;
    for (int i = 0; i < object->dependency_count; i++) {
        Dependency dependency = object->dependencies[i];
        if (dependency.own_column != address.column ||
            (address.part == PART_DEFAULT &&
             address_of_dependent(object, dependency).part != PART_DEFAULT))
            draft->dependencies[draft->dependency_count++] = dependency;
    }
    int count;
    Column *column = &object_columns(draft, &count)[address.column - 1];
    if (address.part == PART_DEFAULT)
        column->default_text = NULL;
    else
        *column = dropped_column(drop->arena, column, address.column);
    catalog_put(drop->session->catalog, draft);
}

static void remove_victims(const Drop *drop) {
    Session *session = drop->session;
    for (int i = 0; i < drop->victims.count; i++) {
        Address address = ((const Victim *)drop->victims.items[i])->address;
        const Object *object = catalog_find(session->catalog, address.oid);
        if (!object || goes_with_more(drop, address))
            continue;
        if (address.part != PART_WHOLE) {
            remove_part(drop, object, address);
            continue;
        }
        if (object->class == CLASS_TABLE) {
            require_table_at_rest(session, (const Table *)object, "DROP TABLE");
            store_note_total_change(session->transaction, &((const Table *)object)->store);
        }
        catalog_drop(session->catalog, address.oid);
    }
}

static void finish(const Drop *drop, const Address *only) {
    if (drop->behavior != DROP_QUIETLY)
        report(drop, only);
    remove_victims(drop);
}

static void require_droppable(const Drop *drop, const Object *object, List asked_for) {
    if (object->class == CLASS_SCHEMA && schema_is_system(object->oid))
        raise_error(SQLSTATE_DEPENDENT_OBJECTS_STILL_EXIST,
                    "cannot drop schema %s because it is required by the database system",
                    object->name);
    const Dependency *internal = internal_dependency(object);
    if (!internal || drop->behavior == DROP_QUIETLY)
        return;
    for (int i = 0; i < asked_for.count; i++)
        if (((const Object *)asked_for.items[i])->oid == internal->object)
            return;
    raise_required_by(describe(drop, (Address){object->oid}),
                      describe(drop, address_of_target(*internal)));
}

void drop_objects(Session *session, Arena *arena, List objects, DropBehavior behavior) {
    Drop drop = {session, arena, behavior, {arena}};
    Address address = {0};
    for (int i = 0; i < objects.count; i++) {
        const Object *object = lock_for_drop(&drop, objects.items[i]);
        if (!object)
            continue;
        require_droppable(&drop, object, objects);
        address = (Address){object->oid};
        visit(&drop, address, address, true);
    }
    finish(&drop, objects.count == 1 ? &address : NULL);
}

void drop_object(Session *session, Arena *arena, Oid object, DropBehavior behavior) {
    const Object *found = catalog_find(session->catalog, object);
    if (found)
        drop_objects(session, arena, list_of(arena, found), behavior);
}

void drop_column(Session *session, Arena *arena, Oid table, int column, DropBehavior behavior) {
    Drop drop = {session, arena, behavior, {arena}};
    Address address = {table, PART_COLUMN, column};
    lock_oid(&drop, table);
    visit(&drop, address, address, true);
    finish(&drop, &address);
}
