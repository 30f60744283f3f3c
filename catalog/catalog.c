#include "catalog/catalog.h"

#include "base/memory.h"
#include "catalog/state.h"
#include "catalog/stored.h"
#include "catalog/user_type.h"

static Catalog cluster = {.references = 1};

static const Schema builtin_schemas[] = {
    {{CLASS_SCHEMA, SCHEMA_PG_CATALOG, 0, "pg_catalog", ROLE_FIRST_SUPERUSER,
      "system catalog schema"}},
    {{CLASS_SCHEMA, SCHEMA_PUBLIC, 0, "public", ROLE_DATABASE_OWNER, "standard public schema"}},
    {{CLASS_SCHEMA, SCHEMA_INFORMATION, 0, "information_schema", ROLE_FIRST_SUPERUSER}},
    {{CLASS_SCHEMA, SCHEMA_WEFT, 0, "weft", ROLE_FIRST_SUPERUSER}},
};

static const Extension plpgsql = {{.class = CLASS_EXTENSION,
                                   .oid = 13002,
                                   .parent = SCHEMA_PG_CATALOG,
                                   .name = "plpgsql",
                                   .owner = ROLE_FIRST_SUPERUSER,
                                   .comment = "PL/pgSQL procedural language"},
                                  "1.0"};

static Tree *add_builtin(Tree *tree, const Object *draft) {
    const Object *object = object_store(draft, NULL, NULL, 0);
    tree = tree_set(tree, object->oid, object);
    object_release(object);
    return tree;
}

Catalog *catalog_create(void) {
    Tree *tree = NULL;
    for (size_t i = 0; i < COUNT_OF(builtin_schemas); i++)
        tree = add_builtin(tree, &builtin_schemas[i].object);
    tree = add_builtin(tree, &plpgsql.object);
    Catalog *catalog = memory_allocate_critical(sizeof *catalog);
    atomic_init(&catalog->committed, tree);
    return catalog_retain(catalog);
}

Catalog *catalog_retain(Catalog *catalog) {
    atomic_fetch_add(&catalog->references, 1);
    return catalog;
}

void catalog_release(Catalog *catalog) {
    if (atomic_fetch_sub(&catalog->references, 1) > 1)
        return;
    tree_release(atomic_load(&catalog->committed));
    memory_free(catalog);
}

Tree *catalog_hold(Catalog *catalog) {
    latch_acquire(&catalog->latch);
    Tree *tree = tree_retain(atomic_load(&catalog->committed));
    latch_release(&catalog->latch);
    return tree;
}

int database_connection_count(const Database *database) {
    return atomic_load(&database->catalog->connection_count);
}

static void open_layer(Layer *layer, Catalog *catalog) {
    layer->catalog = catalog_retain(catalog);
    layer->base = catalog_hold(catalog);
    layer->tree = tree_retain(layer->base);
}

CatalogView *catalog_view_open(Transaction *transaction, const Database *database) {
    CatalogView *view = memory_allocate_critical(sizeof *view);
    view->transaction = transaction;
    view->version = 1;
    open_layer(&view->layers[LAYER_CLUSTER], &cluster);
    if (database)
        open_layer(&view->layers[LAYER_DATABASE], database->catalog);
    if (database && transaction)
        atomic_fetch_add(&database->catalog->connection_count, 1);
    return view;
}

/* These live in the transaction's arena. */
typedef struct RetiredTree {
    CatalogView *view;
    Tree *tree;
    struct RetiredTree *earlier;
} RetiredTree;

void catalog_view_close(CatalogView *view) {
    assert(!view->first_change);
    for (RetiredTree *retired = view->retired; retired; retired = retired->earlier)
        retired->view = NULL;
    Catalog *database = view->layers[LAYER_DATABASE].catalog;
    if (database && view->transaction)
        atomic_fetch_sub(&database->connection_count, 1);
    for (Layer *layer = view->layers; layer < view->layers + LAYER_COUNT; layer++) {
        tree_release(layer->tree);
        tree_release(layer->base);
        if (layer->catalog)
            catalog_release(layer->catalog);
    }
    memory_free(view);
}

static void close_in_arena(void *view) {
    catalog_view_close(view);
}

CatalogView *catalog_view_open_in(Arena *arena, const Database *database) {
    bool was_unlimited = memory_set_unlimited(true);
    CatalogView *view = catalog_view_open(NULL, database);
    arena_on_reset(arena, close_in_arena, view);
    memory_set_unlimited(was_unlimited);
    return view;
}

static void release_retired(void *argument) {
    RetiredTree *retired = argument;
    if (retired->view)
        retired->view->retired = NULL;
    tree_release(retired->tree);
}

static void retire(CatalogView *view, Tree *tree) {
    if (!view->transaction) {
        tree_release(tree);
        return;
    }
    bool was_unlimited = memory_set_unlimited(true);
    RetiredTree *retired = ARENA_NEW(view->transaction->arena, RetiredTree);
    *retired = (RetiredTree){view, tree, view->retired};
    view->retired = retired;
    arena_on_reset(view->transaction->arena, release_retired, retired);
    memory_set_unlimited(was_unlimited);
}

bool view_has_shown(const CatalogView *view, Oid oid) {
    for (const RetiredTree *retired = view->retired; retired; retired = retired->earlier)
        if (tree_find(retired->tree, oid))
            return true;
    return catalog_find(view, oid) != NULL;
}

static bool is_behind(const Layer *layer) {
    return layer->catalog &&
           layer->base != atomic_load_explicit(&layer->catalog->committed, memory_order_acquire);
}

static void rebase(CatalogView *view, Layer *layer) {
    retire(view, layer->base);
    tree_release(layer->tree);
    layer->base = catalog_hold(layer->catalog);
    layer->tree = tree_retain(layer->base);
    for (const CatalogChange *change = view->first_change; change; change = change->later) {
        const Object *object = change->new ? change->new : change->old;
        if (&view->layers[layer_of(object->class)] == layer)
            layer->tree = tree_set(layer->tree, object->oid, change->new);
    }
    view->version++;
}

void catalog_refresh(CatalogView *view) {
    for (Layer *layer = view->layers; layer < view->layers + LAYER_COUNT; layer++)
        if (is_behind(layer))
            rebase(view, layer);
}

void view_set(CatalogView *view, const Object *old, const Object *new) {
    const Object *object = new ? new : old;
    Layer *layer = &view->layers[layer_of(object->class)];
    layer->tree = tree_set(layer->tree, object->oid, new);
    view->version++;
}

/* With the other references given up first, the tree is changed in place and not copied. */
void view_set_committed(CatalogView *view, const Object *old, const Object *new) {
    Layer *layer = &view->layers[layer_of((new ? new : old)->class)];
    Catalog *catalog = layer->catalog;
    latch_acquire(&catalog->latch);
    tree_release(atomic_load(&catalog->committed));
    tree_release(layer->base);
    view_set(view, old, new);
    layer->base = tree_retain(layer->tree);
    atomic_store(&catalog->committed, tree_retain(layer->tree));
    latch_release(&catalog->latch);
}

static bool publish_if_current(Layer *layer) {
    Catalog *catalog = layer->catalog;
    latch_acquire(&catalog->latch);
    bool is_current = !is_behind(layer);
    if (is_current)
        atomic_store(&catalog->committed, tree_retain(layer->tree));
    latch_release(&catalog->latch);
    return is_current;
}

static bool changes_layer(const CatalogView *view, const Layer *layer) {
    for (const CatalogChange *change = view->first_change; change; change = change->later)
        if (&view->layers[layer_of((change->new ? change->new : change->old)->class)] == layer)
            return true;
    return false;
}

/* Rebasing is done outside the latch, so that a large commit holds up nobody's refresh. */
void view_publish(CatalogView *view) {
    for (Layer *layer = view->layers; layer < view->layers + LAYER_COUNT; layer++) {
        if (!changes_layer(view, layer))
            continue;
        while (!publish_if_current(layer))
            rebase(view, layer);
        tree_release(layer->base); /* The reference that the catalog had. */
        retire(view, layer->base);
        layer->base = tree_retain(layer->tree);
    }
    view->first_change = view->last_change = NULL;
}

uint64_t catalog_version(const CatalogView *view) {
    return view->version;
}

const Object *catalog_find(const CatalogView *view, Oid oid) {
    const Object *object = tree_find(view->layers[LAYER_DATABASE].tree, oid);
    return object ? object : tree_find(view->layers[LAYER_CLUSTER].tree, oid);
}

const Object *catalog_find_named(const CatalogView *view, ObjectClass class, Oid parent,
                                 const char *name) {
    return tree_find_named(view->layers[layer_of(class)].tree, class, parent, name);
}

List catalog_routines_named(const CatalogView *view, Arena *arena, const char *name) {
    return tree_routines_named(view->layers[LAYER_DATABASE].tree, arena, name);
}

const Type *catalog_find_type(const CatalogView *view, Oid oid) {
    if (oid < FIRST_USER_OID)
        return type_by_oid(oid);
    const Object *object = catalog_find(view, oid);
    if (!object)
        object = catalog_find(view, oid - 1);
    if (!object || object->class != CLASS_TYPE)
        return NULL;
    const Type *type = user_type_use((const UserType *)object);
    return type->oid == oid ? type : type->array;
}

bool catalog_has_constraint_named(const CatalogView *view, Oid schema, const char *name) {
    return tree_has_constraint_named(view->layers[LAYER_DATABASE].tree, schema, name);
}

List catalog_list(const CatalogView *view, Arena *arena, ObjectClass class) {
    return tree_list(view->layers[layer_of(class)].tree, arena, class);
}

List catalog_dependents(const CatalogView *view, Arena *arena, Oid oid, ObjectClass class) {
    return tree_dependents(view->layers[layer_of(class)].tree, arena, oid, class);
}
