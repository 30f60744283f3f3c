/* catalog/stored.h: the life of an object that is in a catalog, and of its storage.
 *
 * Old trees go on showing an object after its storage has gone, so the two end separately: the
 * object with its last reference, and the storage when a commit or a rollback says so. Whoever
 * uses storage has first locked the object and refreshed. Nothing here raises. */
#pragma once
#include "catalog/tree.h"

/* Copies a draft that is to replace `old`, or be new, in the tree. Fills in what is derived, and
 * gives one reference. */
const Object *object_store(const Object *draft, const Object *old, const Tree *tree,
                           uint64_t writer);
const Object *object_retain(const Object *object);
void object_release(const Object *object);

/* Whether the object has storage that the other, which may be NULL, does not. */
bool storage_differs(const Object *object, const Object *other);
/* An index's must be released before its table's. */
void storage_release(const Object *object);

/* Relations of every class share their names. */
static inline ObjectClass class_name_space(ObjectClass class) {
    return class_is_relation(class) ? CLASS_TABLE : class;
}
