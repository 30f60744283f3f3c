#include "cli/races/pieces.h"

/* So many blocks that write and are rolled back are a habit, and not requests that failed. */
enum { HABIT_COUNT = 3 };

/* A transaction, or a savepoint in one, without the statements that begin and end it. */
typedef struct Block {
    Recorded **statements;
    int count;
    const Recorded *begin;
    bool is_block; /* Otherwise it is one statement between savepoints, or outside a transaction. */
    bool is_undone;
} Block;

bool piece_writes(const Piece *piece) {
    for (int i = 0; i < piece->statements.count; i++)
        if (((const Recorded *)piece->statements.items[i])->writes.count)
            return true;
    return false;
}

static bool is_any_of(const Recorded *statement, const char *const *commands) {
    for (; *commands; commands++)
        if (strncmp(statement->command, *commands, strlen(*commands)) == 0)
            return true;
    return false;
}

bool recorded_handles_data(const Recorded *statement) {
    return statement->writes.count ||
           is_any_of(statement, (const char *[]){"SELECT", "INSERT", "UPDATE", "DELETE", "MERGE",
                                                 "FETCH", "LOCK", "CALL", "EXECUTE", NULL});
}

static bool begins_transaction(const Recorded *statement) {
    return is_any_of(statement, (const char *[]){"BEGIN", "START", NULL});
}

/* Drivers and ORMs look up types and columns the first time that they meet them. */
static bool only_asks_catalog(const Recorded *statement) {
    static const char *const catalogs[] = {"pg_type", "pg_class", "pg_attribute",
                                           "information_schema"};
    if (statement->accesses.count || statement->writes.count || !recorded_is(statement, "SELECT"))
        return false;
    for (size_t i = 0; i < COUNT_OF(catalogs); i++)
        if (recorded_has_word(statement, catalogs[i]))
            return true;
    return false;
}

/* These concern the connection, and a replay has another. */
static bool is_housekeeping(const Recorded *statement) {
    return is_any_of(statement, (const char *[]){"DEALLOCATE", "DISCARD", "LISTEN", "UNLISTEN",
                                                 "SHOW", "CLOSE CURSOR ALL", NULL}) ||
           begins_transaction(statement) || only_asks_catalog(statement);
}

static bool ends_transaction(const Recorded *statement) {
    return !statement->savepoint &&
           is_any_of(statement, (const char *[]){"COMMIT", "ROLLBACK", NULL});
}

static bool begins_savepoint(const Recorded *statement) {
    return recorded_is(statement, "SAVEPOINT") && !statement->sqlstate;
}

static List list_transactions(Arena *arena, List statements) {
    List blocks = {0};
    Recorded **all = (Recorded **)statements.items;
    for (int first = 0, end; first < statements.count; first = end) {
        for (end = first; end < statements.count;)
            if (all[end]->transaction == all[first]->transaction)
                end++;
            else
                break;
        Block *block = ARENA_NEW(arena, Block);
        block->begin = begins_transaction(all[first]) ? all[first] : NULL;
        block->statements = all + first + (block->begin != NULL);
        block->count = end - first - (block->begin != NULL) - ends_transaction(all[end - 1]);
        block->is_block = end - first > 1;
        block->is_undone = !all[first]->is_committed;
        if (block->count > 0)
            list_append(arena, &blocks, block);
    }
    return blocks;
}

/* The statement that releases or rolls back the savepoint which begins here, or -1. */
static int find_savepoint_end(const Block *block, int first) {
    int namesakes = 0;
    for (int i = first + 1; i < block->count; i++) {
        const Recorded *statement = block->statements[i];
        if (statement->sqlstate ||
            !texts_equal(statement->savepoint, block->statements[first]->savepoint))
            continue;
        if (begins_savepoint(statement))
            namesakes++;
        else if (namesakes == 0)
            return i;
        else if (recorded_is(statement, "RELEASE") || i + 1 == block->count ||
                 !recorded_is(block->statements[i + 1], "RELEASE"))
            namesakes--;
    }
    return -1;
}

/* A savepoint that is never ended, or is ended twice, marks nothing off. */
static List list_parts(Arena *arena, const Block *outer) {
    List blocks = {0};
    for (int i = 0; i < outer->count; i++) {
        int end = begins_savepoint(outer->statements[i]) ? find_savepoint_end(outer, i) : -1;
        Block part = {outer->statements + i, 1};
        if (end >= 0) {
            part = (Block){outer->statements + i + 1, end - i - 1, .is_block = true,
                           .is_undone = recorded_is(outer->statements[end], "ROLLBACK")};
            i = end;
        }
        list_append(arena, &blocks, arena_copy(arena, &part, sizeof part));
    }
    return blocks;
}

static bool holds(const Block *block, bool (*test)(const Recorded *)) {
    for (int i = 0; i < block->count; i++)
        if (test(block->statements[i]))
            return true;
    return false;
}

static bool writes_rows(const Recorded *statement) {
    return statement->writes.count > 0;
}

static bool changes_schema(const Recorded *statement) {
    return statement->changes_schema;
}

static bool has_failed(const Recorded *statement) {
    return statement->sqlstate != NULL;
}

/* A framework checks deferred constraints by hand, since no commit will. */
static bool betrays_wrapper(const Recorded *statement) {
    return recorded_is(statement, "RELEASE") || recorded_is(statement, "SET CONSTRAINTS");
}

static bool is_plainly_wrapper(const Block *block) {
    return block->is_undone && holds(block, betrays_wrapper);
}

/* Whether, among these blocks, to be rolled back is to be a test. */
static bool rolls_back_by_habit(List blocks) {
    int undone = 0, kept = 0;
    for (int i = 0; i < blocks.count; i++) {
        const Block *block = blocks.items[i];
        if (block->is_block && holds(block, writes_rows) && !holds(block, changes_schema))
            ++*(block->is_undone ? &undone : &kept);
    }
    return undone >= HABIT_COUNT && undone > kept;
}

typedef struct Cutter {
    Arena *arena;
    List pieces;
} Cutter;

static Piece *add_piece(Cutter *cutter, PieceKind kind) {
    Piece *piece = ARENA_NEW(cutter->arena, Piece);
    piece->kind = kind;
    list_append(cutter->arena, &cutter->pieces, piece);
    return piece;
}

static void add_block(Cutter *cutter, const Block *block, bool is_wrapped) {
    List statements = {0};
    for (int i = 0; i < block->count; i++)
        if (!is_housekeeping(block->statements[i]))
            list_append(cutter->arena, &statements, block->statements[i]);
    if (statements.count == 0)
        return;
    const Recorded *first = statements.items[0];
    if (!block->is_block && first->savepoint) {
        if (recorded_is(first, "ROLLBACK"))
            add_piece(cutter, PIECE_BOUNDARY);
        return;
    }
    Piece *piece = add_piece(cutter, holds(block, changes_schema) ? PIECE_SCHEMA
                                     : block->is_block            ? PIECE_TRANSACTION
                                                                  : PIECE_STATEMENT);
    piece->statements = statements;
    piece->begin = block->begin;
    piece->is_wrapped = is_wrapped;
}

/* There may be a wrapper for a group of tests, and one inside it for each. Any deeper block that is
 * rolled back is the application's. */
static void add_blocks(Cutter *cutter, List blocks, int depth, bool is_habit) {
    for (int i = 0; i < blocks.count; i++) {
        const Block *block = blocks.items[i];
        if (!block->is_undone || !block->is_block) {
            add_block(cutter, block, depth > 0);
        } else if (depth < 2 &&
                   (is_plainly_wrapper(block) || (is_habit && !holds(block, has_failed)))) {
            List parts = list_parts(cutter->arena, block);
            add_piece(cutter, PIECE_BOUNDARY);
            add_blocks(cutter, parts, depth + 1, rolls_back_by_habit(parts));
            add_piece(cutter, PIECE_BOUNDARY);
        }
    }
}

List pieces_of(Arena *arena, const Recording *recording) {
    List by_connection = {0}, all = {0}, pieces = {0};
    for (int i = 0; i < recording->connections.count; i++) {
        List blocks = list_transactions(arena, *(const List *)recording->connections.items[i]);
        list_append(arena, &by_connection, arena_copy(arena, &blocks, sizeof blocks));
        list_append_all(arena, &all, blocks);
    }
    bool is_habit = rolls_back_by_habit(all);
    for (int i = 0; i < by_connection.count; i++) {
        Cutter *cutter = arena_copy(arena, &(Cutter){arena}, sizeof *cutter);
        add_blocks(cutter, *(const List *)by_connection.items[i], 0, is_habit);
        list_append(arena, &pieces, &cutter->pieces);
    }
    return pieces;
}
