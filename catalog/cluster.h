/* catalog/cluster.h: catalogs from outside a statement: start-up, connections, the log and
 * checkpoints. A view that is never refreshed holds one committed state for as long as it is open.
 */
#pragma once
#include "catalog/catalog.h"

enum { DATABASE_TEMPLATE1 = 1, DATABASE_TEMPLATE0 = 4, DATABASE_POSTGRES = 5 };

/* One put or drop. `old` is NULL for a creation, and `new` for a drop. */
typedef struct CatalogChange {
    const Object *old, *new;
    struct CatalogChange *later, *earlier;
    CatalogView *view;
    bool was_enforcing, was_abandoned; /* Of an old index's storage. */
} CatalogChange;

/* The first that the view's transaction has made and not undone, or NULL. */
const CatalogChange *catalog_changes(const CatalogView *view);

/* Put and drop for a catalog that no other thread uses yet: they commit at once, and check
 * nothing. The view has no transaction. A table that has no heap is given one, and an index needs
 * its table to be there. */
const void *catalog_install(CatalogView *view, const Object *draft);
void catalog_uninstall(CatalogView *view, Oid oid);
/* For the draft of a table or view that was stored before they had row types. */
void catalog_install_row_type(CatalogView *view, Object *relation);

Oid catalog_next_oid(void);
void catalog_skip_oids_below(Oid oid); /* At start-up. */

/* Views that have a transaction count as connections to their database. */
int database_connection_count(const Database *database);
