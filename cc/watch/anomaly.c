/* From a cycle of footprints to an Anomaly: which conflicts to show, and what to call it. */
#include "cc/watch/graph.h"

/* Of a long transaction: the first so many statements, and those on the cycle. */
enum { STATEMENTS_KEPT = 32 };

typedef struct Choice {
    const Footprint *from, *to;
    const Conflict *incoming; /* Chosen for the edge before, if that is known. */
    Conflict best;
} Choice;

static bool is_of_one_row(const Conflict *one, const Conflict *other) {
    return one->write->table->heap_id == other->write->table->heap_id &&
           one->write->number == other->write->number;
}

static int rank_of(const Choice *choice, const Conflict *conflict) {
    bool goes_on = choice->incoming && is_of_one_row(choice->incoming, conflict);
    return 4 * (int)conflict->kind + 2 * conflict->is_predicate + !goes_on;
}

static bool is_target(const Footprint *other, void *choice) {
    return other == ((const Choice *)choice)->from || other == ((const Choice *)choice)->to;
}

/* Among equals, the one found last is of the earliest statement. */
static void keep_if_better(const Conflict *conflict, void *argument) {
    Choice *choice = argument;
    if (conflict->from == choice->from && conflict->to == choice->to &&
        (!choice->best.from || rank_of(choice, conflict) <= rank_of(choice, &choice->best)))
        choice->best = *conflict;
}

/* The first member is not among the kept footprints yet, so it can only be searched from. */
static Conflict choose_conflict(Arena *scratch, Footprint *const *members, int count, int place,
                                const Conflict *incoming) {
    Choice choice = {members[place], members[(place + 1) % count], incoming};
    conflicts_find(place == count - 1 ? choice.to : choice.from,
                   &(ConflictSearch){is_target, keep_if_better, &choice, scratch});
    return choice.best;
}

static WatchedStatement *copy_statement(Arena *arena, const WatchedStatement *statement) {
    WatchedStatement *copy = arena_copy(arena, statement, sizeof *statement);
    copy->text = arena_copy_string(arena, statement->text);
    copy->parameters = ARENA_ARRAY(arena, const char *, statement->parameter_count);
    for (int i = 0; i < statement->parameter_count; i++)
        copy->parameters[i] = arena_copy_string(arena, statement->parameters[i]);
    copy->next = NULL;
    return copy;
}

static AnomalyMember *add_member(Arena *arena, Anomaly *anomaly, const Footprint *footprint) {
    AnomalyMember *member = ARENA_NEW(arena, AnomalyMember);
    *member = (AnomalyMember){footprint->id,
                              footprint->end_step,
                              footprint->process_id,
                              footprint->role,
                              arena_copy_string(arena, footprint->application),
                              footprint->protocol,
                              footprint->fate != FATE_ABORTED};
    for (const WatchedStatement *statement = footprint->first_statement;
         statement && member->statements.count < STATEMENTS_KEPT; statement = statement->next)
        list_append(arena, &member->statements, copy_statement(arena, statement));
    list_append(arena, &anomaly->members, member);
    return member;
}

static const WatchedStatement *statement_in(Arena *arena, AnomalyMember *member,
                                            const WatchedStatement *statement) {
    if (!statement)
        return NULL;
    for (int i = 0; i < member->statements.count; i++)
        if (((const WatchedStatement *)member->statements.items[i])->step == statement->step)
            return member->statements.items[i];
    list_append(arena, &member->statements, copy_statement(arena, statement));
    return list_last(member->statements);
}

static void add_edge(Arena *arena, Anomaly *anomaly, const Conflict *conflict,
                     const WatchedTable *table, const Version *version) {
    int place = anomaly->edges.count;
    AnomalyMember *from = anomaly->members.items[place];
    AnomalyMember *to = anomaly->members.items[(place + 1) % anomaly->members.count];
    const WatchedStatement *writing = conflict->write ? conflict->write->statement : NULL;
    const WatchedStatement *other =
        conflict->read ? conflict->read->statement : conflict->later_write->statement;
    bool reads_first = conflict->kind == EDGE_READ_WRITE;
    AnomalyEdge edge = {from,
                        to,
                        conflict->kind,
                        conflict->is_predicate,
                        table->oid,
                        table->heap_id,
                        arena_copy_string(arena, table->name),
                        version_copy(arena, version),
                        statement_in(arena, from, reads_first ? other : writing),
                        statement_in(arena, to, reads_first ? writing : other)};
    list_append(arena, &anomaly->edges, arena_copy(arena, &edge, sizeof edge));
}

static void classify(Anomaly *anomaly, Footprint *const *members, const Conflict *edges,
                     int count) {
    int counts[] = {[EDGE_WRITE_WRITE] = 0, [EDGE_WRITE_READ] = 0, [EDGE_READ_WRITE] = 0};
    bool has_phantom = false, has_reader = false, has_one_row = true;
    for (int i = 0; i < count; i++) {
        counts[edges[i].kind]++;
        has_phantom |= edges[i].kind == EDGE_READ_WRITE && edges[i].is_predicate;
        has_reader |= !members[i]->writes;
        has_one_row &= is_of_one_row(&edges[0], &edges[i]);
    }
    if (counts[EDGE_READ_WRITE] == 0) {
        anomaly->class = counts[EDGE_WRITE_READ] ? ANOMALY_DIRTY_READ : ANOMALY_DIRTY_WRITE;
        anomaly->adya = counts[EDGE_WRITE_READ] ? "G1c" : "G0";
    } else if (counts[EDGE_READ_WRITE] == 1) {
        bool overwrites = has_one_row && counts[EDGE_WRITE_WRITE] && !has_reader;
        anomaly->class = has_phantom  ? ANOMALY_PHANTOM
                         : overwrites ? ANOMALY_LOST_UPDATE
                                      : ANOMALY_READ_SKEW;
        anomaly->adya = "G-single";
    } else {
        anomaly->class = has_reader    ? ANOMALY_READ_ONLY
                         : has_phantom ? ANOMALY_PHANTOM
                                       : ANOMALY_WRITE_SKEW;
        anomaly->adya = has_phantom ? "G2" : "G2-item";
    }
}

/* The edges are chosen twice over, so that each can keep to the row of the one before. */
Anomaly *anomaly_of_cycle(Arena *arena, Footprint *const *members, int count) {
    Anomaly *anomaly = ARENA_NEW(arena, Anomaly);
    Conflict *edges = ARENA_ARRAY(arena, Conflict, count);
    Arena *scratch = arena_create_child(arena);
    for (int i = 0; i <= count; i++)
        edges[i % count] =
            choose_conflict(scratch, members, count, i % count, i ? &edges[i - 1] : NULL);
    for (int i = 0; i < count; i++)
        add_member(arena, anomaly, members[i]);
    for (int i = 0; i < count; i++) {
        const WatchedWrite *write = edges[i].write;
        add_edge(arena, anomaly, &edges[i], write->table,
                 write->after ? write->after : write->before);
    }
    classify(anomaly, members, edges, count);
    return anomaly;
}

Anomaly *anomaly_of_dirty_read(Arena *arena, const DirtyRead *dirty, Arena *scratch) {
    if (dirty->writer->is_too_large ||
        !conflicts_read_tells_apart(dirty->read, dirty->pending, dirty->committed, scratch))
        return NULL;
    const WatchedWrite *write = dirty->writer->writes;
    while (write && (write->table->heap_id != dirty->read->table->heap_id ||
                     write->number != dirty->number || write->first_ordinal > dirty->ordinal))
        write = write->earlier;
    bool is_committed = dirty->writer->fate == FATE_COMMITTED && write;
    if (is_committed &&
        (write->last_ordinal == dirty->ordinal ||
         !conflicts_read_tells_apart(dirty->read, dirty->pending, write->after, scratch)))
        return NULL;
    Anomaly *anomaly = ARENA_NEW(arena, Anomaly);
    *anomaly = (Anomaly){ANOMALY_DIRTY_READ, is_committed ? "G1b" : "G1a"};
    add_member(arena, anomaly, dirty->writer);
    add_member(arena, anomaly, dirty->read->owner);
    add_edge(arena, anomaly, &(Conflict){EDGE_WRITE_READ, .read = dirty->read, .write = write},
             dirty->read->table, dirty->pending ? dirty->pending : dirty->committed);
    return anomaly;
}
