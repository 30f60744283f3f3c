#include "cli/races/units.h"

#include "base/buffer.h"
#include "cli/races/operands.h"
#include "cli/races/set_up.h"
#include "cli/races/spans.h"
#include "cli/report/pattern.h"

enum { UNITS_PER_SHAPE = 8, FIXTURE_LIMIT = 200 };

typedef struct Finder {
    Arena *arena, *scratch;
    HashMap shapes, seen; /* By pattern; and the texts of the units that were kept. */
    List pieces, fixtures;
    int *fixture_counts; /* For each piece: how many rows its test had inserted before it. */
    SetUp set_up;
} Finder;

const Recorded *unit_statement(const Unit *unit, int index) {
    static const Recorded nothing = {.command = "", .text = ""};
    const Recorded *statement = unit_step(unit, index)->statement;
    return statement ? statement : &nothing;
}

static void add_name(Arena *arena, List *names, const char *name) {
    for (int i = 0; i < names->count; i++)
        if (strcmp(names->items[i], name) == 0)
            return;
    list_append(arena, names, name);
}

void unit_list_tables(Arena *arena, const Unit *unit, bool with_reads, List *names) {
    for (int i = 0; i < unit->steps.count; i++) {
        const Recorded *statement = unit_statement(unit, i);
        for (int j = 0; j < statement->writes.count; j++)
            add_name(arena, names, ((const RowWrite *)statement->writes.items[j])->table->name);
        for (int j = 0; with_reads && j < statement->accesses.count; j++)
            add_name(arena, names, ((const Access *)statement->accesses.items[j])->table->name);
    }
}

static bool takes_lock(const Recorded *statement) {
    for (int i = 0; i < statement->accesses.count; i++)
        if (((const Access *)statement->accesses.items[i])->is_locked)
            return true;
    return recorded_is(statement, "LOCK TABLE");
}

/* A subquery or a function reads from a snapshot, and then the statement writes. */
static bool reads_then_writes(const Recorded *statement) {
    bool scans = false;
    for (int i = 0; i < statement->accesses.count; i++)
        scans |= ((const Access *)statement->accesses.items[i])->is_scanned;
    bool is_plain = recorded_is(statement, "UPDATE") || recorded_is(statement, "DELETE");
    return scans && statement->writes.count &&
           (!is_plain || recorded_has_word(statement, "select"));
}

static bool can_race_alone(const Piece *piece) {
    int count = 0;
    bool holds_lock = false;
    for (int i = 0; i < piece->statements.count; i++) {
        const Recorded *statement = piece->statements.items[i];
        if (reads_then_writes(statement))
            return true;
        count += recorded_handles_data(statement);
        holds_lock |= takes_lock(statement) || statement->writes.count ||
                      strcasestr(statement->text, "pg_advisory_");
    }
    return count > 1 && holds_lock;
}

static UnitStep *add_step(Arena *arena, Unit *unit, int transaction_start) {
    UnitStep *step = ARENA_NEW(arena, UnitStep);
    step->index = unit->steps.count;
    step->transaction_start = transaction_start;
    list_append(arena, &unit->steps, step);
    return step;
}

/* The level is spelt out, since a server's default may have chosen it. */
static const char *begin_text(Arena *arena, const Piece *piece) {
    const char *level = ((const Recorded *)list_last(piece->statements))->isolation;
    if (piece->begin && recorded_has_word(piece->begin, "isolation"))
        return piece->begin->text;
    return strcmp(level, "READ COMMITTED") == 0
               ? "BEGIN"
               : arena_format(arena, "BEGIN ISOLATION LEVEL %s", level);
}

static void undo_back_to(Unit *unit, const char *savepoint) {
    for (int i = unit->steps.count; i-- > 0;) {
        const Recorded *statement = unit_statement(unit, i);
        if (recorded_is(statement, "SAVEPOINT") && texts_equal(statement->savepoint, savepoint))
            return;
        ((UnitStep *)unit->steps.items[i])->is_undone = true;
    }
}

static void add_piece(Arena *arena, Unit *unit, const Piece *piece, bool is_transaction) {
    int start = is_transaction ? unit->steps.count : -1, savepoints = 0;
    if (is_transaction)
        add_step(arena, unit, start)->sql = begin_text(arena, piece);
    for (int i = 0; i < piece->statements.count; i++) {
        const Recorded *statement = piece->statements.items[i];
        if (recorded_is(statement, "ROLLBACK") && statement->savepoint)
            undo_back_to(unit, statement->savepoint);
        UnitStep *step = add_step(arena, unit, start);
        savepoints += recorded_is(statement, "SAVEPOINT") - recorded_is(statement, "RELEASE");
        step->statement = statement;
        step->is_in_savepoint = savepoints > 0;
        step->operands = operands_of(arena, statement);
        step->is_generated = ARENA_ARRAY(arena, bool, statement->cells.count);
    }
    if (is_transaction)
        add_step(arena, unit, start)->sql = "COMMIT";
}

/* A lock or a stricter level inside a wrapper shows a transaction that has joined the test's. */
static bool has_joined_wrapper(const Piece *piece) {
    const Recorded *statement = piece->statements.items[0];
    return piece->is_wrapped && piece->kind == PIECE_STATEMENT &&
           (takes_lock(statement) || strcmp(statement->isolation, "READ COMMITTED") != 0);
}

/* A statement alone is given a transaction, so that another can run before it commits. */
static Unit *build_unit(Finder *finder, Span span, List statements) {
    Arena *arena = finder->arena;
    Unit *unit = ARENA_NEW(arena, Unit);
    unit->first = ((const Piece *)finder->pieces.items[span.first])->statements.items[0];
    unit->generated_columns.arena = arena;
    unit->fixtures = finder->fixtures;
    unit->fixtures.count = finder->fixture_counts[span.first];
    bool is_one_transaction = span.first == span.last;
    for (int i = span.first; i <= span.last; i++)
        is_one_transaction |= has_joined_wrapper(finder->pieces.items[i]);
    if (is_one_transaction) {
        Piece whole = *(const Piece *)finder->pieces.items[span.first];
        whole.statements = statements;
        add_piece(arena, unit, &whole, true);
    }
    for (int i = span.first; i <= span.last && !is_one_transaction; i++) {
        const Piece *piece = finder->pieces.items[i];
        add_piece(arena, unit, piece, piece->kind == PIECE_TRANSACTION);
    }
    return unit;
}

static void append_value(Buffer *values, const char *value) {
    buffer_format(values, "|%s", value ? value : "");
}

/* Whether a statement found rows, and what it changed, tell one path through the code from another.
 */
static void describe_statement(Arena *arena, const Recorded *statement, Buffer *shape,
                               Buffer *values) {
    buffer_format(shape, "%s|%s|%d",
                  statement->savepoint ? statement->command
                                       : pattern_of_statement(arena, statement->text),
                  statement->isolation, statement->cells.count > 0);
    const RowWrite *write = statement->writes.count ? statement->writes.items[0] : NULL;
    for (int i = 0; write && i < write->table->columns.count; i++)
        buffer_append_byte(shape, write_changes(write, i) ? '+' : '-');
    buffer_append_string(values, statement->savepoint ? "" : statement->text);
    for (int i = 0; i < statement->parameters.count; i++)
        append_value(values, statement->parameters.items[i]);
    for (int i = 0; i < statement->cells.count; i++)
        append_value(values, statement->cells.items[i]);
}

static void add_unit(Finder *finder, Span span) {
    Arena *scratch = finder->scratch;
    Buffer pattern = {scratch}, values = {scratch};
    List statements = {0};
    span = span_with_guards(finder->pieces, span);
    for (int i = span.first; i <= span.last; i++) {
        const Piece *piece = finder->pieces.items[i];
        buffer_append_byte(&pattern, piece->kind == PIECE_TRANSACTION ? '[' : ';');
        for (int j = 0; j < piece->statements.count; j++)
            describe_statement(scratch, piece->statements.items[j], &pattern, &values);
        list_append_all(scratch, &statements, piece->statements);
    }
    bool is_set_up = set_up_covers(&finder->set_up, span, statements, buffer_string(&pattern));
    buffer_append_byte(&pattern, '0' + is_set_up);
    HashEntry *entry = hash_map_insert(&finder->shapes, pattern.bytes, pattern.length);
    Shape *shape = entry->value = entry->value ? entry->value : ARENA_NEW(finder->arena, Shape);
    buffer_append(&values, pattern.bytes, pattern.length);
    shape->count++;
    if (shape->units.count == UNITS_PER_SHAPE ||
        hash_map_find(&finder->seen, values.bytes, values.length))
        return;
    hash_map_insert(&finder->seen, values.bytes, values.length);
    Unit *unit = build_unit(finder, span, statements);
    unit->is_set_up = is_set_up;
    list_append(finder->arena, &shape->units, unit);
}

static void note_fixtures(Finder *finder, const Piece *piece) {
    if (piece->kind > PIECE_TRANSACTION)
        finder->fixtures = (List){0};
    for (int i = 0; i < piece->statements.count; i++) {
        List writes = ((const Recorded *)piece->statements.items[i])->writes;
        for (int j = 0; j < writes.count && finder->fixtures.count < FIXTURE_LIMIT; j++)
            if (write_inserts(writes.items[j]))
                list_append(finder->arena, &finder->fixtures, writes.items[j]);
    }
}

static void search_connection(Finder *finder, List pieces) {
    finder->pieces = pieces;
    finder->fixtures = (List){0};
    finder->fixture_counts = ARENA_ARRAY(finder->arena, int, pieces.count);
    set_up_enter_connection(&finder->set_up, pieces);
    for (int i = 0; i < pieces.count; i++, arena_reset(finder->scratch)) {
        const Piece *piece = pieces.items[i];
        finder->fixture_counts[i] = finder->fixtures.count;
        if (piece->kind <= PIECE_TRANSACTION) {
            Span span = span_from_reads(finder->scratch, pieces, i);
            if (can_race_alone(piece))
                add_unit(finder, (Span){i, i});
            if (span.first < i)
                add_unit(finder, span);
        }
        note_fixtures(finder, piece);
    }
}

List units_find(Arena *arena, List connections) {
    Finder finder = {arena,
                     arena_create_child(arena),
                     {arena},
                     {arena},
                     .set_up = set_up_survey(arena, connections)};
    for (int i = 0; i < connections.count; i++)
        search_connection(&finder, *(const List *)connections.items[i]);
    List shapes = {0};
    for (const HashEntry *entry = finder.shapes.first; entry; entry = entry->later)
        list_append(arena, &shapes, entry->value);
    return shapes;
}
