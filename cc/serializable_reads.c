/* What a member of the graph has read, as records in its tables' RangeSets. */
#include "base/memory.h"
#include "cc/serializable.h"

/* Past this, it remembers whole tables, which can abort more but misses nothing. */
enum { RECORDS_PER_TRANSACTION = 20000 };

typedef struct Cover {
    const Serializable *owner;
    KeyRange range;
    RangeKind kind;
} Cover;

/* A lock's owner reads a whole table under the table's lock, which keeps new keys out as well. */
static bool covers(const RangeRecord *record, void *argument) {
    const Cover *cover = argument;
    return record->owner == cover->owner && record->kind != RANGE_INSERTION &&
           (record->kind >= cover->kind || (!record->index && cover->kind == RANGE_LOCK)) &&
           key_range_contains(record->range, cover->range);
}

bool serializable_covers(const Serializable *member, const RangeSet *set, KeyRange placed,
                         RangeKind kind) {
    return member->records && range_set_visit(set, placed, covers, &(Cover){member, placed, kind});
}

void serializable_add_record(Serializable *member, RangeSet *set, KeyRange placed, RangeKind kind,
                             Oid index) {
    RangeRecord *record = range_set_add(set, placed, kind, index, member);
    record->next_of_owner = member->records;
    member->records = record;
    member->record_count++;
}

void serializable_remove_records(Serializable *member, RangeRecord **link, const RangeSet *set,
                                 KeyRange placed) {
    for (RangeRecord *record; (record = *link);) {
        if ((set && record->set != set) || !key_range_contains(placed, record->range)) {
            link = &record->next_of_owner;
            continue;
        }
        *link = record->next_of_owner;
        range_set_remove(record);
        member->record_count--;
    }
}

void serializable_record_read(Transaction *transaction, const Store *store, const HeapIndex *index,
                              const KeyRange *range, RangeKind kind, Arena *scratch) {
    Serializable *member = transaction->serializable;
    dependencies_require_not_doomed(transaction, "during a read");
    memory_check_overdraft();
    if (member->record_count >= RECORDS_PER_TRANSACTION) {
        index = NULL;
        kind = RANGE_READ;
    }
    KeyRange placed = range_set_place_range(scratch, index, range);
    RangeSet *set = store->reads;
    range_set_enter(set, placed);
    bool is_new = !serializable_covers(member, set, placed, kind);
    if (is_new)
        serializable_add_record(member, set, placed, kind, index ? index->oid : 0);
    range_set_leave(set, placed);
    if (is_new && !index)
        serializable_remove_records(member, &member->records->next_of_owner, set, placed);
}

KeyRange written_key_range(const WrittenKey *key) {
    return key->effect == KEY_ALL_REMOVED ? key_range_of_everything()
                                          : range_set_place_key(key->scratch, key->index, key->key);
}
