#include "cli/explore/tree.h"

#include "base/memory.h"
#include "cli/explore/play.h"

/* Shards share out the branches at the depth where there are about this many for each. */
enum { BRANCHES_PER_SHARD = 32 };

typedef struct Node {
    struct Node *parent;
    int actor;               /* Which of the parent's children this is. */
    int open_count;          /* The children still to finish, among those ready on the last walk. */
    struct Node *children[]; /* NULL if never entered. */
} Node;

/* How a random walk leans. Some races need one actor to get far ahead, and others, such as a long
 * deadlock, need all to go in step. */
typedef struct Gait {
    uint64_t percent; /* How often the turn goes to the first ready actor... */
    int stride;       /* ...counting from this far after the last one. */
} Gait;

static const Gait gaits[] = {{0, 0}, {50, 0}, {85, 0}, {90, 1}};

struct Tree {
    int actor_count;
    Shard shard;
    int shard_depth;
    bool is_random;
    uint64_t random_state;
    Node *root;

    Node *here;
    int depth;
    uint64_t path_hash;
    const Gait *gait;
};

static Node finished;

/* Stated here in full, so that a seed and a shard mean the same on every machine. */
static uint64_t scramble(uint64_t number) {
    number = (number ^ number >> 32) * 0x9E3779B97F4A7C15U;
    number = (number ^ number >> 29) * 0xBF58476D1CE4E5B9U;
    return number ^ number >> 32;
}

static uint64_t random_below(Tree *tree, uint64_t limit) {
    return scramble(++tree->random_state) % limit;
}

static Node *create_node(const Tree *tree, Node *parent, int actor) {
    Node *node = memory_zeroed(sizeof *node + sizeof(Node *) * (size_t)tree->actor_count);
    node->parent = parent;
    node->actor = actor;
    return node;
}

static void free_node(const Tree *tree, Node *node) {
    if (!node || node == &finished)
        return;
    for (int i = 0; i < tree->actor_count; i++)
        free_node(tree, node->children[i]);
    memory_free(node);
}

static void free_tree(void *tree) {
    free_node(tree, ((Tree *)tree)->root);
}

static void start_walk(Tree *tree) {
    tree->here = tree->root;
    tree->depth = 0;
    tree->path_hash = 1;
    tree->gait = &gaits[random_below(tree, COUNT_OF(gaits))];
}

Tree *tree_create(Arena *arena, int actor_count, Shard shard, const uint64_t *seed) {
    Tree *tree = ARENA_NEW(arena, Tree);
    *tree = (Tree){actor_count, shard, .is_random = seed != NULL,
                   .random_state = seed ? scramble(*seed) : 0};
    for (int64_t branches = 1; branches < (int64_t)shard.count * BRANCHES_PER_SHARD;
         branches *= MAXIMUM(actor_count, 2))
        tree->shard_depth++;
    tree->root = create_node(tree, NULL, -1);
    arena_on_reset(arena, free_tree, tree);
    start_walk(tree);
    return tree;
}

bool tree_is_exhausted(const Tree *tree) {
    return tree->root == &finished;
}

static bool is_in_shard(const Tree *tree) {
    return tree->shard.count < 2 ||
           tree->path_hash % (uint64_t)tree->shard.count == (uint64_t)tree->shard.index;
}

static bool is_open(const Node *node, const bool *ready, int actor) {
    return ready[actor] && node->children[actor] != &finished;
}

static int pick(Tree *tree, const bool *ready) {
    const Node *node = tree->here;
    int actor = 0;
    uint64_t skipped = 0;
    if (tree->is_random && node->actor >= 0 && random_below(tree, 100) < tree->gait->percent)
        actor = (node->actor + tree->gait->stride) % tree->actor_count;
    else if (tree->is_random)
        skipped = random_below(tree, (uint64_t)node->open_count);
    while (!is_open(node, ready, actor) || skipped-- > 0)
        actor = (actor + 1) % tree->actor_count;
    return actor;
}

int tree_choose(void *argument, const bool *ready) {
    Tree *tree = argument;
    Node *node = tree->here;
    node->open_count = 0;
    if (tree->depth >= tree->shard_depth && !is_in_shard(tree))
        return CHOOSE_TO_GIVE_UP;
    for (int actor = 0; actor < tree->actor_count; actor++)
        node->open_count += is_open(node, ready, actor);
    /* Only after two waiters were released at once, and ran in another order than before. */
    if (node->open_count == 0)
        return CHOOSE_TO_GIVE_UP;
    int actor = pick(tree, ready);
    if (!node->children[actor])
        node->children[actor] = create_node(tree, node, actor);
    tree->here = node->children[actor];
    if (tree->depth++ < tree->shard_depth)
        tree->path_hash = scramble(tree->path_hash + (uint64_t)actor + 1);
    return actor;
}

bool tree_end_walk(Tree *tree) {
    bool is_own = is_in_shard(tree);
    Node *node = tree->here;
    do {
        Node *parent = node->parent;
        *(parent ? &parent->children[node->actor] : &tree->root) = &finished;
        free_node(tree, node);
        node = parent;
    } while (node && --node->open_count == 0);
    start_walk(tree);
    return is_own;
}
