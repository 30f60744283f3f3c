#include "cli/races/spans.h"

#include "cli/races/evidence.h"
#include "cli/races/operands.h"
#include "cli/report/pattern.h"

/* In pieces: how far back a read may lie, and how much a request is taken to do around that. */
enum { READ_REACH = 24, TAIL_REACH = 4, GUARD_REACH = 3, LOCK_REACH = 100 };

static const Piece *piece_at(List pieces, int index) {
    const Piece *piece = index >= 0 && index < pieces.count ? pieces.items[index] : NULL;
    return piece && piece->kind <= PIECE_TRANSACTION ? piece : NULL;
}

/* NULL unless it is one statement that commits by itself and writes nothing. */
static const Recorded *lone_read_at(List pieces, int index) {
    const Piece *piece = piece_at(pieces, index);
    if (!piece || piece->kind != PIECE_STATEMENT || piece_writes(piece))
        return NULL;
    const Recorded *statement = piece->statements.items[0];
    return statement->sqlstate ? NULL : statement;
}

static bool reads_for(Arena *arena, const Recorded *read, const RowWrite *write) {
    if (write_inserts(write))
        return recorded_read_range(read, write->table) &&
               (!recorded_is(read, "SELECT") ||
                !operands_exclude_row(read, operands_of(arena, read), write));
    if (!recorded_read_row(read, write))
        return false;
    for (int column = 0; column < write->old.count; column++)
        if (write_changes(write, column) && (recorded_uses(read, write->table, column) & USE_READ))
            return true;
    return !write_updates(write);
}

static bool writes_same(const Piece *piece, const RowWrite *write) {
    for (int i = 0; i < piece->statements.count; i++) {
        List writes = ((const Recorded *)piece->statements.items[i])->writes;
        for (int j = 0; j < writes.count; j++) {
            const RowWrite *other = writes.items[j];
            if (tables_equal(other->table, write->table) &&
                (write_inserts(write) ? write_inserts(other) : texts_equal(other->key, write->key)))
                return true;
        }
    }
    return false;
}

static bool is_repeat(const Recorded *one, const Recorded *other) {
    if (!one || !other || strcmp(one->text, other->text) != 0)
        return false;
    for (int i = 0; i < one->parameters.count && i < other->parameters.count; i++)
        if (!texts_equal(one->parameters.items[i], other->parameters.items[i]))
            return false;
    return true;
}

/* Requests start alike, as by loading the user. So if what came just before the read comes again
 * before the write, the write is another request's. */
static bool starts_over(List pieces, int read, int writer) {
    for (int before = read - 1; before >= read - GUARD_REACH && lone_read_at(pieces, before);
         before--)
        for (int between = read + 1; between < writer; between++)
            if (is_repeat(lone_read_at(pieces, before), lone_read_at(pieces, between)))
                return true;
    return false;
}

/* The same as lone_read_at, but it may have a transaction to itself. */
static const Recorded *question_at(List pieces, int index) {
    const Piece *piece = piece_at(pieces, index);
    return piece->statements.count == 1 && !piece_writes(piece) ? piece->statements.items[0] : NULL;
}

/* A test looks at a whole table before and after, to see that a row was added. */
static bool is_before_and_after(List pieces, int read, int writer) {
    const Recorded *statement = question_at(pieces, read);
    if (recorded_has_word(statement, "where"))
        return false;
    for (int after = writer + 1; after <= writer + READ_REACH && piece_at(pieces, after); after++) {
        if (!is_repeat(statement, question_at(pieces, after)))
            continue;
        const Piece *next = piece_at(pieces, after + 1), *write = piece_at(pieces, writer);
        return !next || !piece_writes(next) || next->statements.count != write->statements.count;
    }
    return false;
}

/* From a sqlcommenter comment. NULL if there is none. */
static const char *route_of(Arena *arena, const Piece *piece) {
    const char *source, *route;
    pattern_split_source(arena, ((const Recorded *)piece->statements.items[0])->text, &source);
    if (!source || !(route = strstr(source, "route=")))
        return NULL;
    return arena_copy_text(arena, route, strcspn(route, ","));
}

static bool is_read_inside(Arena *arena, const Piece *piece, int end, const RowWrite *write) {
    for (int i = 0; i < end; i++) {
        const Recorded *read = piece->statements.items[i];
        if (!read->writes.count && reads_for(arena, read, write))
            return true;
    }
    return false;
}

/* A transaction that only reads is most often a request of its own, so it counts only if it has
 * just loaded the very row, or just asked one short question. */
static bool is_read_by(Arena *arena, List pieces, int reader, int writer, const RowWrite *write) {
    const Piece *piece = pieces.items[reader];
    const Recorded *first = piece->statements.items[0];
    bool is_question = piece->statements.count == 1 && first->width == 1 && first->cells.count <= 1;
    bool may_belong =
        lone_read_at(pieces, reader) ||
        (reader == writer - 1 && (write_updates(write) || is_question) && !piece_writes(piece));
    return may_belong && is_read_inside(arena, piece, piece->statements.count, write);
}

static int find_read(Arena *arena, List pieces, int writer, const RowWrite *write) {
    for (int i = writer - 1; i >= writer - READ_REACH && piece_at(pieces, i); i--) {
        if (writes_same(pieces.items[i], write))
            break;
        if (!is_read_by(arena, pieces, i, writer, write))
            continue;
        bool is_apart =
            starts_over(pieces, i, writer) ||
            (write_inserts(write) && is_before_and_after(pieces, i, writer)) ||
            !texts_equal(route_of(arena, pieces.items[i]), route_of(arena, pieces.items[writer]));
        return is_apart ? writer : i;
    }
    return writer;
}

Span span_from_reads(Arena *arena, List pieces, int writer) {
    enum { WRITES_TRIED = 8 };
    Span span = {writer, writer};
    const Piece *piece = pieces.items[writer];
    for (int i = 0; i < piece->statements.count; i++) {
        List writes = ((const Recorded *)piece->statements.items[i])->writes;
        for (int j = 0; j < MINIMUM(writes.count, WRITES_TRIED); j++) {
            int read = find_read(arena, pieces, writer, writes.items[j]);
            if (read < span.first && !is_read_inside(arena, piece, i, writes.items[j]))
                span.first = read;
        }
    }
    if (span.first == writer)
        return span;
    for (const Piece *next; span.last < writer + TAIL_REACH; span.last++) {
        next = piece_at(pieces, span.last + 1);
        if (!next || !piece_writes(next) || next->kind != PIECE_STATEMENT)
            break;
    }
    return span;
}

static bool is_written_in(List pieces, Span span, const RowWrite *write, bool by_deleting) {
    for (int i = span.first; i <= span.last && piece_at(pieces, i); i++) {
        List statements = piece_at(pieces, i)->statements;
        for (int j = 0; j < statements.count; j++) {
            List writes = ((const Recorded *)statements.items[j])->writes;
            for (int k = 0; k < writes.count; k++) {
                const RowWrite *other = writes.items[k];
                if (tables_equal(other->table, write->table) &&
                    texts_equal(other->key, write->key) && (other->new.count == 0) == by_deleting)
                    return true;
            }
        }
    }
    return false;
}

/* An update or deletion that only one can win, or a row that stands for a lock or for work that is
 * done. */
static bool is_claim(List pieces, Span span, const Recorded *statement) {
    if (statement->writes.count != 1)
        return false;
    const RowWrite *write = statement->writes.items[0];
    if (write->new.count == 0)
        return recorded_has_word(statement, "where");
    for (int column = 0; column < write->old.count; column++) {
        unsigned uses = recorded_uses(statement, write->table, column);
        if (write_changes(write, column) && (uses & USE_TESTED) &&
            (!(uses & USE_ADJUSTED) || decrease_reaches_zero(write, column)))
            return true;
    }
    return write_inserts(write) && !is_written_in(pieces, span, write, false) &&
           (recorded_has_word(statement, "conflict") ||
            (is_written_in(pieces, (Span){span.last, span.last + 1}, write, true) &&
             !recorded_read_row(piece_at(pieces, span.first)->statements.items[0], write)));
}

static int locks_after(const Piece *piece) {
    return piece ? ((const Recorded *)list_last(piece->statements))->session_locks : 0;
}

/* A transaction is most often a whole request, so its claim must stand alone and just before it.
 * An insertion may only be seeing to a parent, and a subquery may give a second worker another row.
 */
static bool may_guard(List pieces, int claim, Span span) {
    const Piece *piece = piece_at(pieces, claim);
    if (!piece || span.last > span.first)
        return piece != NULL;
    return claim == span.first - 1 && piece->kind == PIECE_STATEMENT &&
           piece_at(pieces, span.first)->kind == PIECE_TRANSACTION &&
           !recorded_is(piece->statements.items[0], "INSERT") &&
           !recorded_has_word(piece->statements.items[0], "select");
}

Span span_with_guards(List pieces, Span span) {
    int claim = span.first - 1;
    while (claim > span.first - GUARD_REACH && lone_read_at(pieces, claim))
        claim--;
    if (may_guard(pieces, claim, span) &&
        is_claim(pieces, span, list_last(piece_at(pieces, claim)->statements)))
        span.first = claim;
    for (int limit = span.first - LOCK_REACH;
         span.first > limit && locks_after(piece_at(pieces, span.first - 1));)
        span.first--;
    for (int limit = span.last + LOCK_REACH; span.last < limit &&
                                             locks_after(piece_at(pieces, span.last)) &&
                                             piece_at(pieces, span.last + 1);)
        span.last++;
    return span;
}
