/* catalog/edit.h: changing a catalog, in the view's transaction.
 *
 * A change starts as a draft: an ordinary object in any arena, whose fields may point anywhere.
 * catalog_put stores a copy, so the draft may be edited and put again. The view shows a change at
 * once, others see it at the commit, and a rollback, to a savepoint too, takes it back.
 *
 * Every call that takes a view may wait for a lock, refresh the view and raise. */
#pragma once
#include "catalog/catalog.h"

Oid catalog_allocate_oid(void);

/* A zeroed draft of the class's struct, with a new oid. */
void *object_new(Arena *arena, ObjectClass class, Oid parent, const char *name, Oid owner);
/* A draft that is a deep copy, and shares only the storage. */
void *object_edit(Arena *arena, const Object *object);

/* Adds it to a draft, unless it is there already or is on something built in. No Dependency on the
 * parent is needed. */
void object_depend(Object *draft, Dependency dependency);
/* The same for a type, which stands for its element if it is an array. */
void object_depend_on_type(Object *draft, const Type *type, int own_column);

/* Locks the name until the transaction ends, and gives the object that has it, or NULL. */
const Object *catalog_reserve_name(CatalogView *view, ObjectClass class, Oid parent,
                                   const char *name);

/* Adds or replaces the object with the draft's oid, and gives the stored copy, with its derived
 * fields filled in. A new name is reserved, and raises "already exists" if it is taken. The owner,
 * grantees, the parent and each new dependency are locked against being dropped; one that the view
 * has never shown, because it is yet to be put, is taken on trust. The caller holds a
 * self-conflicting lock on an existing object or its table: a draft that another transaction has
 * overtaken raises 40001.
 *
 * A table's or a view's row type follows it. When a type's fields change, whatever uses the type
 * is put again, which raises 0A000 if stored values or keys would no longer fit.
 *
 * Storage that is replaced or dropped is released at the commit. An index's storage becomes the
 * catalog's when the put succeeds, and must be attached to the heap that the view shows for its
 * table: so put the table first. */
const void *catalog_put(CatalogView *view, const Object *draft);
/* Removes the one object. executor/command/drop.h sees to its dependents. */
void catalog_drop(CatalogView *view, Oid oid);

/* Gives a draft an empty heap, and a record of reads if it has none. A rollback releases them. */
void catalog_attach_heap(CatalogView *view, Table *draft);
/* Brings a draft's layout and its store's table and name up to date, for use before it is put. */
void table_derive(Table *draft);

/* Locks a relation as lock_relation does, and any other object by its oid. Then refreshes, and
 * gives the object as it now is, or NULL if it has been dropped. */
const void *catalog_lock(CatalogView *view, const Object *object, LockMode mode);
