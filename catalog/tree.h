/* catalog/tree.h: a set of objects, as a persistent ordered map.
 *
 * A Tree is a counted reference to an immutable root, and NULL is the empty one. A change copies
 * the path to the node that it touches, so trees share all the rest, and any thread may read or
 * release one without a latch. Nothing here raises, apart from growing a List. */
#pragma once
#include "base/list.h"
#include "catalog/object.h"

typedef struct Tree Tree;

Tree *tree_retain(Tree *tree);
void tree_release(Tree *tree);

/* Makes the oid mean the object, which is a stored one, or nothing if that is NULL. It uses up the
 * caller's reference, and gives one to the result. */
Tree *tree_set(Tree *tree, Oid oid, const Object *object);

const Object *tree_find(const Tree *tree, Oid oid);
const Object *tree_find_named(const Tree *tree, ObjectClass class, Oid parent, const char *name);
bool tree_has_constraint_named(const Tree *tree, Oid schema, const char *name);
List tree_routines_named(const Tree *tree, Arena *arena, const char *name);
List tree_list(const Tree *tree, Arena *arena, ObjectClass class);
List tree_dependents(const Tree *tree, Arena *arena, Oid oid, ObjectClass class);
