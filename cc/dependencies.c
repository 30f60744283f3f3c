/* The edges of the graph in cc/serializable.h, and who must abort because of them. */
#include "base/vector.h"
#include "cc/serializable.h"

static const char *const failure_message =
    "could not serialize access due to read/write dependencies among transactions";

static _Noreturn void raise_failure(Transaction *transaction, const char *detail) {
    atomic_store(&transaction->serializable->is_doomed, true);
    transaction->abort_cause = ABORT_READ_WRITE_DEPENDENCIES;
    error_raise(&(Error){.sqlstate = SQLSTATE_SERIALIZATION_FAILURE,
                         .message = failure_message,
                         .detail = detail,
                         .hint = "The transaction might succeed if retried."});
}

static _Noreturn void raise_as_pivot(Transaction *transaction, const char *moment) {
    graph_enter();
    uint64_t in_id = transaction->serializable->in_id, out_id = transaction->serializable->out_id;
    graph_leave();
    if (transaction->serializable->style == JOIN_OPTIMISTICALLY)
        raise_conflict(
            transaction, ABORT_VALIDATION, "could not serialize access due to failed validation",
            error_format("Transaction %" PRIu64 " changed what this one read, and committed first.",
                         out_id));
    raise_failure(transaction,
                  error_format("Canceled as a pivot, %s: transaction %" PRIu64 " read what this "
                               "one changed, and this one read what transaction %" PRIu64
                               " changed and committed.",
                               moment, in_id, out_id));
}

static bool fails_only_at_commit(const Transaction *transaction) {
    return transaction->serializable->style == JOIN_OPTIMISTICALLY && !transaction->is_prepared;
}

void dependencies_require_not_doomed(Transaction *transaction, const char *moment) {
    if (atomic_load(&transaction->serializable->is_doomed) && !fails_only_at_commit(transaction))
        raise_as_pivot(transaction, moment);
}

static void add_neighbour(Neighbours *neighbours, Serializable *member) {
    neighbours->members = vector_reserve(neighbours->members, neighbours->count,
                                         &neighbours->capacity, sizeof(Serializable *));
    neighbours->members[neighbours->count++] = member;
}

static size_t find_neighbour(const Neighbours *neighbours, const Serializable *member) {
    size_t place = 0;
    while (place < neighbours->count && neighbours->members[place] != member)
        place++;
    return place;
}

static void remove_neighbour(Neighbours *neighbours, const Serializable *member) {
    size_t place = find_neighbour(neighbours, member);
    neighbours->members[place] = neighbours->members[--neighbours->count];
}

/* Whether a running reader could still follow, in the serial order, a commit at this time. */
static bool could_follow(const Serializable *reader, Timestamp commit_time) {
    return !atomic_load(&reader->is_doomed) &&
           (!reader->is_read_only || reader->snapshot >= commit_time);
}

/* Whether it has become the pivot of the forbidden shape, given the edges and numbers that it has.
 */
static bool is_pivot(Serializable *member) {
    if (!member->earliest_out)
        return false;
    if (member->style == JOIN_OPTIMISTICALLY || member->latest_in >= member->earliest_out)
        return true;
    for (size_t i = 0; i < member->in.count; i++)
        if (could_follow(member->in.members[i], member->earliest_out)) {
            member->in_id = member->in.members[i]->id;
            return true;
        }
    return false;
}

static void note_committed_writer(Serializable *reader, Timestamp commit_time, uint64_t id) {
    if (reader->earliest_out && reader->earliest_out <= commit_time)
        return;
    reader->earliest_out = commit_time;
    reader->out_id = id;
}

static void note_committed_reader(Serializable *writer, Timestamp place, uint64_t id) {
    if (place <= writer->latest_in)
        return;
    writer->latest_in = place;
    writer->in_id = id;
}

void dependencies_assume_reader(Serializable *writer, Timestamp place, uint64_t id) {
    note_committed_reader(writer, place, id);
    if (is_pivot(writer))
        atomic_store(&writer->is_doomed, true);
}

static void add_edge(Serializable *reader, Serializable *writer) {
    if (find_neighbour(&writer->in, reader) < writer->in.count)
        return;
    add_neighbour(&writer->in, reader);
    add_neighbour(&reader->out, writer);
}

void dependencies_settle(Serializable *finished) {
    for (size_t i = 0; i < finished->out.count; i++) {
        Serializable *writer = finished->out.members[i];
        remove_neighbour(&writer->in, finished);
        if (finished->commit_time)
            note_committed_reader(writer, serializable_place(finished), finished->id);
    }
    for (size_t i = 0; i < finished->in.count; i++) {
        Serializable *reader = finished->in.members[i];
        remove_neighbour(&reader->out, finished);
        if (!finished->commit_time)
            continue;
        note_committed_writer(reader, finished->commit_time, finished->id);
        if (is_pivot(reader))
            atomic_store(&reader->is_doomed, true);
    }
    memory_free(finished->in.members);
    memory_free(finished->out.members);
    finished->in = finished->out = (Neighbours){0};
}

/* Under the graph's latch, which orders it against the writer's commit. A writer that has aborted
 * leaves the graph before its versions go, and a later transaction in its slot has another id. */
static void link_to_running_writer(Serializable *reader, const Version *version, uint64_t stamp) {
    Serializable *writer = graph_member_of(stamp_writer(stamp));
    if (!writer || (uint32_t)writer->id != version->writer || atomic_load(&writer->is_doomed))
        return;
    add_edge(reader, writer);
    if (is_pivot(writer))
        atomic_store(&writer->is_doomed, true);
}

void serializable_note_unseen_write(Transaction *transaction, const Store *store,
                                    const Version *version) {
    Serializable *reader = transaction->serializable;
    if (stamp_is_own(atomic_load(&version->stamp), transaction))
        return;
    dependencies_require_not_doomed(transaction, "during a read");
    bool writer_is_pivot = false, reader_is_pivot = false;
    graph_enter();
    uint64_t stamp = version_settled_stamp(version);
    if (!(stamp & STAMP_PENDING) && stamp > reader->snapshot) {
        Timestamp writers_out = graph_earliest_out_of(stamp);
        writer_is_pivot = writers_out && could_follow(reader, writers_out);
        note_committed_writer(reader, stamp, version->writer);
        reader_is_pivot = is_pivot(reader);
    } else if (stamp & STAMP_PENDING && stamp != STAMP_ABORTED) {
        link_to_running_writer(reader, version, stamp);
    }
    if (reader_is_pivot)
        atomic_store(&reader->is_doomed, true);
    graph_leave();
    if (writer_is_pivot && !fails_only_at_commit(transaction))
        raise_failure(transaction,
                      error_format("Canceled during a read of \"%s\": transaction %u changed it, "
                                   "and has committed as a pivot.",
                                   store->name, version->writer));
    if (reader_is_pivot)
        dependencies_require_not_doomed(transaction,
                                        error_format("during a read of \"%s\"", store->name));
}

typedef struct ReaderSearch {
    Serializable *writer;
    const WrittenKey *key;
    uint64_t replaced_stamp; /* Zero if the key is new. */
    bool is_in_graph;
} ReaderSearch;

/* A reader of the key read this row only if it could see the version being replaced. If it could
 * not, it already has its edge to an earlier writer. Locks make an edge needless while they last.
 */
static bool link_from_reader(const RangeRecord *record, void *argument) {
    ReaderSearch *search = argument;
    Serializable *reader = record->owner, *writer = search->writer;
    if (!written_key_disturbs(search->key, record) || reader == writer)
        return false;
    if (!search->is_in_graph)
        graph_enter();
    search->is_in_graph = true;
    if (record->index && search->replaced_stamp > reader->snapshot)
        return false;
    if (reader->commit_time > writer->snapshot)
        note_committed_reader(writer, serializable_place(reader), reader->id);
    else if (!reader->commit_time && reader->style != JOIN_WITH_LOCKS &&
             !atomic_load(&reader->is_doomed))
        add_edge(reader, writer);
    return false;
}

void serializable_note_write(Transaction *transaction, const WrittenKey *key) {
    Serializable *writer = transaction->serializable;
    if (!writer)
        return;
    dependencies_require_not_doomed(transaction, "during a write");
    RangeSet *set = key->store->reads;
    KeyRange written = written_key_range(key);
    ReaderSearch search = {writer, key, key->replaced ? atomic_load(&key->replaced->stamp) : 0};
    range_set_enter(set, written);
    range_set_visit(set, written, link_from_reader, &search);
    Timestamp forgotten_until = atomic_load(&set->forgotten_until);
    range_set_leave(set, written);
    if (forgotten_until > writer->snapshot && writer->style != JOIN_WITH_LOCKS) {
        if (!search.is_in_graph)
            graph_enter();
        search.is_in_graph = true;
        note_committed_reader(writer, forgotten_until, 0);
    }
    if (!search.is_in_graph)
        return;
    bool fails = is_pivot(writer);
    if (fails)
        atomic_store(&writer->is_doomed, true);
    graph_leave();
    if (fails)
        dependencies_require_not_doomed(transaction,
                                        error_format("during a write to \"%s\"", key->store->name));
}
