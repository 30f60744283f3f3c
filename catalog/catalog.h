/* catalog/catalog.h: one connection's view of its database's objects and the cluster's.
 *
 * A view shows the committed catalog as of its last refresh, plus its own transaction's changes.
 * Lookups take no latch. An object that one returns lives at least until the transaction ends, and
 * for as long after as catalog_version stays the same. */
#pragma once
#include "base/list.h"
#include "catalog/object.h"
#include "cc/transaction.h"

typedef struct CatalogView CatalogView;

enum {
    SCHEMA_PG_CATALOG = 11,
    SCHEMA_PUBLIC = 2200,
    SCHEMA_INFORMATION = 13000,
    SCHEMA_WEFT = 13001,
    ROLE_FIRST_SUPERUSER = 10,
    ROLE_DATABASE_OWNER = 6171, /* Its one member is whoever owns the database. */
    FIRST_USER_OID = 16384,
};

/* With no database, it shows only the cluster's objects. With no transaction it cannot be edited,
 * and a refresh ends the life of the objects that it showed. */
CatalogView *catalog_view_open(Transaction *transaction, const Database *database);
void catalog_view_close(CatalogView *view); /* Between transactions. */
/* One with no transaction, which the arena's next reset closes. */
CatalogView *catalog_view_open_in(Arena *arena, const Database *database);

/* Catches up with other transactions' commits. It costs one load if there are none. */
void catalog_refresh(CatalogView *view);
/* Two equal versions of one view show the same objects, at the same addresses. */
uint64_t catalog_version(const CatalogView *view);

/* All give NULL if there is none. Any relation's class finds a relation of every class. */
const Object *catalog_find(const CatalogView *view, Oid oid);
const Object *catalog_find_named(const CatalogView *view, ObjectClass class, Oid parent,
                                 const char *name);

const Type *catalog_find_type(const CatalogView *view, Oid oid); /* Also built in, or an array. */
const Type *relation_row_type(const CatalogView *view, const Object *relation);

/* In every schema. */
List catalog_routines_named(const CatalogView *view, Arena *arena, const char *name);
bool catalog_has_constraint_named(const CatalogView *view, Oid schema, const char *name);

/* These give Objects by rising oid. The second gives those of the class that have a Dependency on
 * the object, such as a table's indexes, or its constraints and the foreign keys that point at it.
 * Every object also counts as a dependent of its parent, so this lists a schema's contents too. */
List catalog_list(const CatalogView *view, Arena *arena, ObjectClass class);
List catalog_dependents(const CatalogView *view, Arena *arena, Oid oid, ObjectClass class);
