/* catalog/state.h: the insides of catalogs and views, for catalog/ alone.
 *
 * Invariants:
 *   1. A layer's tree is its base with the view's changes to that catalog applied, in order.
 *   2. Locks keep two open transactions from changing one object or taking one name, so changes
 *      can be applied to any later base.
 *   3. A base that a view gives up is kept until its transaction ends.
 * A catalog's latch is held only to take or replace its committed tree. */
#pragma once
#include "catalog/cluster.h"
#include "catalog/tree.h"

typedef struct Catalog {
    Latch latch;
    _Atomic(Tree *) committed; /* Stored under the latch, and compared without it. */
    _Atomic int references;
    _Atomic int connection_count;
} Catalog;

typedef struct Layer {
    Catalog *catalog; /* NULL in a view that has no database. */
    Tree *base, *tree;
} Layer;

typedef enum LayerIndex { LAYER_CLUSTER, LAYER_DATABASE, LAYER_COUNT } LayerIndex;

struct CatalogView {
    Layer layers[LAYER_COUNT];
    uint64_t version;
    Transaction *transaction;
    CatalogChange *first_change, *last_change;
    struct RetiredTree *retired;
};

static inline LayerIndex layer_of(ObjectClass class) {
    return class_is_shared(class) ? LAYER_CLUSTER : LAYER_DATABASE;
}

/* A database's, with the built-in schemas and one reference. */
Catalog *catalog_create(void);
Catalog *catalog_retain(Catalog *catalog);
void catalog_release(Catalog *catalog);
Tree *catalog_hold(Catalog *catalog); /* A reference to the committed tree. */

/* None of these three raises. */
void view_set(CatalogView *view, const Object *old, const Object *new);
void view_publish(CatalogView *view);
/* Both at once, for a view that is current, of a catalog that nobody else is changing. */
void view_set_committed(CatalogView *view, const Object *old, const Object *new);
/* Whether the view has shown the oid at any time in this transaction. */
bool view_has_shown(const CatalogView *view, Oid oid);
