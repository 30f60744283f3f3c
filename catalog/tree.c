/* The map is a treap whose priorities are hashes of the keys. An object is in it several times,
 * once under each key by which it can be found. */
#include "catalog/tree.h"

#include "base/hash_map.h"
#include "base/memory.h"
#include "catalog/stored.h"

typedef enum Lookup { BY_OID, BY_NAME, BY_CLASS, BY_DEPENDENCY, BY_NAME_HASH } Lookup;

typedef struct TreeKey {
    uint64_t group; /* The keys that one listing covers have the same group. */
    Oid oid;
    const char *name; /* In place of the oid. It belongs to the node's object. */
} TreeKey;

struct Tree {
    TreeKey key;
    Tree *children[2];
    const Object *object;
    uint32_t priority;
    _Atomic int references;
};

static uint64_t group_of(Lookup lookup, Oid scope, ObjectClass class) {
    return (uint64_t)lookup << 48 | (uint64_t)scope << 16 | class;
}

static TreeKey name_key(ObjectClass class, Oid parent, const char *name) {
    return (TreeKey){group_of(BY_NAME, parent, class_name_space(class)), .name = name};
}

static uint64_t namesakes_of(ObjectClass class, const char *name) {
    return group_of(BY_NAME_HASH, (Oid)hash_bytes(name, strlen(name)), class);
}

static inline int compare(const TreeKey *left, const TreeKey *right) {
    if (left->group != right->group)
        return left->group < right->group ? -1 : 1;
    if (left->name)
        return strcmp(left->name, right->name);
    return (left->oid > right->oid) - (left->oid < right->oid);
}

static uint32_t priority_of(const TreeKey *key) {
    uint64_t parts[] = {key->group,
                        key->name ? hash_bytes(key->name, strlen(key->name)) : key->oid};
    return (uint32_t)hash_bytes(parts, sizeof parts);
}

Tree *tree_retain(Tree *tree) {
    if (tree)
        atomic_fetch_add_explicit(&tree->references, 1, memory_order_relaxed);
    return tree;
}

void tree_release(Tree *tree) {
    if (!tree || atomic_fetch_sub(&tree->references, 1) > 1)
        return;
    tree_release(tree->children[0]);
    tree_release(tree->children[1]);
    object_release(tree->object);
    memory_free(tree);
}

static Tree *node_create(const TreeKey *key, const Object *object, uint32_t priority) {
    Tree *node = memory_allocate_critical(sizeof *node);
    node->key = *key;
    node->object = object_retain(object);
    node->priority = priority;
    atomic_init(&node->references, 1);
    return node;
}

static Tree *replace_with_copy(Tree *node) {
    Tree *copy = node_create(&node->key, node->object, node->priority);
    copy->children[0] = tree_retain(node->children[0]);
    copy->children[1] = tree_retain(node->children[1]);
    tree_release(node);
    return copy;
}

/* Trades a reference for a node that nobody else can see, which may therefore be changed. */
static inline Tree *make_private(Tree *node) {
    return atomic_load(&node->references) == 1 ? node : replace_with_copy(node);
}

/* Hangs what is less than the key on `low`, and the rest on `high`. */
static void split(Tree *node, const TreeKey *key, Tree **low, Tree **high) {
    Tree **ends[] = {low, high};
    while (node) {
        node = make_private(node);
        bool is_high = compare(key, &node->key) < 0;
        *ends[is_high] = node;
        ends[is_high] = &node->children[!is_high];
        node = *ends[is_high];
    }
    *ends[0] = *ends[1] = NULL;
}

/* A key that is there already keeps its object. */
static Tree *insert(Tree *root, const TreeKey *key, const Object *object) {
    uint32_t priority = priority_of(key);
    Tree **link = &root;
    while (*link && (*link)->priority >= priority) { /* Which an equal key has, too. */
        int order = compare(key, &(*link)->key);
        if (order == 0)
            return root;
        *link = make_private(*link);
        link = &(*link)->children[order > 0];
    }
    Tree *node = node_create(key, object, priority);
    split(*link, key, &node->children[0], &node->children[1]);
    *link = node;
    return root;
}

static Tree *join(Tree *low, Tree *high) {
    if (!low || !high)
        return low ? low : high;
    if (low->priority > high->priority) {
        low = make_private(low);
        low->children[1] = join(low->children[1], high);
        return low;
    }
    high = make_private(high);
    high->children[0] = join(low, high->children[0]);
    return high;
}

/* The key is in the tree. */
static Tree *erase(Tree *node, const TreeKey *key) {
    node = make_private(node);
    int order = compare(key, &node->key);
    if (order != 0) {
        node->children[order > 0] = erase(node->children[order > 0], key);
        return node;
    }
    Tree *joined = join(node->children[0], node->children[1]);
    node->children[0] = node->children[1] = NULL;
    tree_release(node);
    return joined;
}

static const Object *find(const Tree *node, const TreeKey *key) {
    while (node) {
        int order = compare(key, &node->key);
        if (order == 0)
            return node->object;
        node = node->children[order > 0];
    }
    return NULL;
}

/* An object may depend on another several times over, so a key can come up again. */
static Tree *set_key(Tree *tree, TreeKey key, const Object *object, bool is_present) {
    if (is_present)
        return insert(tree, &key, object);
    return find(tree, &key) == object ? erase(tree, &key) : tree;
}

static Tree *set_all_keys(Tree *tree, const Object *object, bool is_present) {
    ObjectClass class = object->class;
    TreeKey keys[] = {
        {group_of(BY_OID, 0, 0), object->oid},
        {group_of(BY_CLASS, 0, class), object->oid},
        {group_of(BY_DEPENDENCY, object->parent, class), object->oid},
        name_key(class, object->parent, object_unique_name(object)),
    };
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        tree = set_key(tree, keys[i], object, is_present);
    if (class == CLASS_CONSTRAINT || class == CLASS_ROUTINE)
        tree = set_key(tree, (TreeKey){namesakes_of(class, object->name), object->oid}, object,
                       is_present);
    for (int i = 0; i < object->dependency_count; i++) {
        TreeKey key = {group_of(BY_DEPENDENCY, object->dependencies[i].object, class), object->oid};
        tree = set_key(tree, key, object, is_present);
    }
    return tree;
}

Tree *tree_set(Tree *tree, Oid oid, const Object *object) {
    const Object *old = tree_find(tree, oid);
    if (old) {
        tree = set_all_keys(tree, object_retain(old), false);
        object_release(old);
    }
    return object ? set_all_keys(tree, object, true) : tree;
}

const Object *tree_find(const Tree *tree, Oid oid) {
    return find(tree, &(TreeKey){group_of(BY_OID, 0, 0), oid});
}

const Object *tree_find_named(const Tree *tree, ObjectClass class, Oid parent, const char *name) {
    TreeKey key = name_key(class, parent, name);
    return find(tree, &key);
}

typedef struct NameSearch {
    const Tree *root;
    Oid schema;
    const char *name;
    int steps_left; /* Below zero, the search gave up. */
} NameSearch;

static bool find_in_group(NameSearch *search, const Tree *node, uint64_t group,
                          bool (*fits)(const NameSearch *, const Object *)) {
    while (node && node->key.group != group)
        node = node->children[node->key.group < group];
    if (!node || --search->steps_left < 0)
        return false;
    return fits(search, node->object) || find_in_group(search, node->children[0], group, fits) ||
           find_in_group(search, node->children[1], group, fits);
}

static bool is_in_schema(const NameSearch *search, const Object *constraint) {
    const Object *holder = tree_find(search->root, constraint->parent);
    return holder && holder->parent == search->schema &&
           strcmp(constraint->name, search->name) == 0;
}

static bool holds_constraint(const NameSearch *search, const Object *holder) {
    return holder->parent == search->schema &&
           tree_find_named(search->root, CLASS_CONSTRAINT, holder->oid, search->name);
}

/* One schema may have many tables, and many schemas may use one name. So it goes through the
 * namesakes and through the schema by turns, until one of them runs out. */
bool tree_has_constraint_named(const Tree *tree, Oid schema, const char *name) {
    static const ObjectClass holders[] = {CLASS_TABLE, CLASS_TYPE};
    for (int steps = 8;; steps *= 4) {
        NameSearch search = {tree, schema, name, steps};
        if (find_in_group(&search, tree, namesakes_of(CLASS_CONSTRAINT, name), is_in_schema))
            return true;
        if (search.steps_left >= 0)
            return false;
        search.steps_left = steps;
        for (size_t i = 0; i < COUNT_OF(holders); i++)
            if (find_in_group(&search, tree, group_of(BY_DEPENDENCY, schema, holders[i]),
                              holds_constraint))
                return true;
        if (search.steps_left >= 0)
            return false;
    }
}

static void collect(const Tree *node, uint64_t group, Arena *arena, List *objects) {
    if (!node)
        return;
    if (node->key.group >= group)
        collect(node->children[0], group, arena, objects);
    if (node->key.group == group)
        list_append(arena, objects, node->object);
    if (node->key.group <= group)
        collect(node->children[1], group, arena, objects);
}

List tree_routines_named(const Tree *tree, Arena *arena, const char *name) {
    List routines = {0};
    collect(tree, namesakes_of(CLASS_ROUTINE, name), arena, &routines);
    for (int i = routines.count; i-- > 0;)
        if (strcmp(((const Object *)routines.items[i])->name, name) != 0)
            list_remove_at(&routines, i);
    return routines;
}

List tree_list(const Tree *tree, Arena *arena, ObjectClass class) {
    List objects = {0};
    collect(tree, group_of(BY_CLASS, 0, class), arena, &objects);
    return objects;
}

List tree_dependents(const Tree *tree, Arena *arena, Oid oid, ObjectClass class) {
    List objects = {0};
    collect(tree, group_of(BY_DEPENDENCY, oid, class), arena, &objects);
    return objects;
}
