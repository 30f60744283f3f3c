#include "cli/schedule/script.h"

#include "base/buffer.h"

/* What a protocol wants from a transaction besides its reads and writes. */
typedef struct Manners {
    const char *protocol;
    bool locks, unlocks; /* It lets a transaction do so by hand. */
    bool declares_locks, follows_tree, declares_read_only;
} Manners;

static const Manners special_manners[] = {
    {"strict_2pl", .locks = true, .unlocks = true},
    {"basic_2pl", .locks = true, .unlocks = true},
    {"conservative_2pl", .unlocks = true, .declares_locks = true},
    {"tree", .locks = true, .unlocks = true, .follows_tree = true},
    {"mv2pl", .declares_read_only = true},
};

/* Each takes the item's name. */
static const char *const statements[] = {
    [ACTION_BEGIN] = "",
    [ACTION_COMMIT] = "COMMIT;",
    [ACTION_ABORT] = "ROLLBACK;",
    [ACTION_READ] = "SELECT value FROM items WHERE key = '%s';",
    [ACTION_SHARE] = "SELECT weft.lock('items', '%s', 'share');",
    [ACTION_EXCLUSIVE] = "SELECT weft.lock('items', '%s', 'exclusive');",
    [ACTION_DOWNGRADE] = "SELECT weft.downgrade('items', '%s');",
    [ACTION_UNLOCK] = "SELECT weft.unlock('items', '%s');",
};

const char script_final_query[] = "SELECT number, value FROM items";

enum {
    SHARING = 1 << ACTION_READ | 1 << ACTION_SHARE,
    EXCLUDING = 1 << ACTION_WRITE | 1 << ACTION_EXCLUSIVE,
    LOCKING = 1 << ACTION_SHARE | 1 << ACTION_EXCLUSIVE,
};

static Manners manners_of(const ProtocolChoice *protocol) {
    for (size_t i = 0; i < COUNT_OF(special_manners); i++) {
        if (strcmp(special_manners[i].protocol, protocol->name) == 0)
            return special_manners[i];
    }
    return (Manners){protocol->name};
}

static const char *name_of(const Schedule *schedule, int item) {
    return item == NONE ? "" : schedule->items.items[item];
}

char *script_setup(Arena *arena, const Schedule *schedule) {
    Buffer sql = {.arena = arena};
    buffer_append_string(&sql, "DROP TABLE IF EXISTS items; CREATE TABLE items (key text PRIMARY "
                               "KEY, parent text REFERENCES items, number integer, value integer)");
    for (int i = 0; i < schedule->items.count; i++)
        buffer_format(&sql, "%s ('%s', NULLIF('%s', ''), %d, %d)",
                      i ? "," : "; INSERT INTO items VALUES", name_of(schedule, i),
                      name_of(schedule, schedule->parents[i]), i, NONE);
    return buffer_string(&sql);
}

/* A bit for each action that the transaction takes before the limit, on the item or on any. */
static unsigned actions_of(const Schedule *schedule, int transaction, int item, int limit) {
    unsigned actions = 0;
    for (int i = 0; i < limit; i++) {
        const Operation *operation = &schedule->operations[i];
        if (operation->transaction == transaction && (item == NONE || operation->item == item))
            actions |= 1U << operation->action;
    }
    return actions;
}

static void append_declaration(Buffer *sql, const Schedule *schedule, int transaction) {
    Buffer reads = {.arena = sql->arena}, writes = {.arena = sql->arena};
    for (int item = 0; item < schedule->items.count; item++) {
        unsigned actions = actions_of(schedule, transaction, item, schedule->count);
        Buffer *list = actions & EXCLUDING ? &writes : actions & SHARING ? &reads : NULL;
        if (list)
            buffer_format(list, "%sitems:%s", list->length ? "," : "", name_of(schedule, item));
    }
    buffer_format(sql, "SELECT weft.declare_locks('{%s}', '{%s}');", buffer_string(&reads),
                  buffer_string(&writes));
}

static bool is_within(const Schedule *schedule, int item, int ancestor) {
    while (item != NONE && item != ancestor)
        item = schedule->parents[item];
    return item != NONE;
}

/* How many of the transaction's operations before the limit are on this subtree. */
static int uses_within(const Schedule *schedule, int transaction, int ancestor, int limit) {
    int count = 0;
    for (int i = 0; i < limit; i++) {
        const Operation *operation = &schedule->operations[i];
        count += operation->transaction == transaction && operation->item != NONE &&
                 (ancestor == NONE || is_within(schedule, operation->item, ancestor));
    }
    return count;
}

/* Locks the way down to the item from the lowest node above all that the transaction uses, except
 * for the nodes that it locked on its way to an earlier item. */
static void append_path(Buffer *sql, const Schedule *schedule, int place, int item) {
    int transaction = schedule->operations[place].transaction;
    if (uses_within(schedule, transaction, item, place) > 0)
        return;
    if (uses_within(schedule, transaction, item, schedule->count) <
        uses_within(schedule, transaction, NONE, schedule->count))
        append_path(sql, schedule, place, schedule->parents[item]);
    buffer_format(sql, statements[ACTION_EXCLUSIVE], name_of(schedule, item));
}

bool script_leaves_out(const ProtocolChoice *protocol, const Operation *operation) {
    Manners manners = manners_of(protocol);
    return operation->action >= ACTION_SHARE &&
           !(operation->action >= ACTION_DOWNGRADE ? manners.unlocks : manners.locks);
}

char *script_operation(Arena *arena, const Schedule *schedule, const ProtocolChoice *protocol,
                       int place) {
    const Operation *operation = &schedule->operations[place];
    Manners manners = manners_of(protocol);
    unsigned actions = actions_of(schedule, operation->transaction, NONE, schedule->count);
    Buffer sql = {.arena = arena};
    if (actions_of(schedule, operation->transaction, NONE, place) == 0) {
        bool is_read_only = manners.declares_read_only && !(actions & 1 << ACTION_WRITE);
        buffer_format(&sql, "BEGIN ISOLATION LEVEL %s%s;", protocol->level,
                      is_read_only ? " READ ONLY" : "");
        if (manners.declares_locks)
            append_declaration(&sql, schedule, operation->transaction);
        buffer_append_string(&sql, "SELECT txid_current() AS id;");
    }
    if (manners.follows_tree && operation->item != NONE && !(actions & LOCKING))
        append_path(&sql, schedule, place, operation->item);
    const char *name = name_of(schedule, operation->item);
    if (operation->action == ACTION_WRITE)
        buffer_format(&sql, "UPDATE items SET value = %d WHERE key = '%s';", place, name);
    else if (!script_leaves_out(protocol, operation))
        buffer_format(&sql, statements[operation->action], name);
    return buffer_string(&sql);
}
