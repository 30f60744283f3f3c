/* A table's retained versions, for the system views. */
#include "cc/report.h"
#include "cc/serializable.h"
#include "storage/epoch.h"

typedef struct ReadTimeSearch {
    VersionReport *report;
    Timestamp replaced_at;
} ReadTimeSearch;

static bool note_read_time(const RangeRecord *record, void *argument) {
    const ReadTimeSearch *search = argument;
    VersionReport *report = search->report;
    const Serializable *reader = record->kind == RANGE_READ ? record->owner : NULL;
    if (reader && reader->style == JOIN_IN_ORDER && reader->snapshot >= report->write_timestamp &&
        reader->snapshot <= search->replaced_at)
        report->read_timestamp = MAXIMUM(report->read_timestamp, reader->snapshot);
    return false;
}

/* Any index's key also meets the readers of the whole table. */
static void find_read_time(Arena *arena, const Store *store, ReadTimeSearch *search) {
    const HeapIndex *index = heap_first_index(store->heap);
    do {
        Buffer key = {.arena = arena};
        bool has_key =
            index && heap_index_key_safely(index, search->report->version, &key) != KEY_ABSENT;
        KeyRange placed = range_set_place_key(arena, has_key ? index : NULL, key_from_buffer(&key));
        range_set_enter(store->reads, placed);
        range_set_visit(store->reads, placed, note_read_time, search);
        range_set_leave(store->reads, placed);
    } while (index && (index = index->next));
}

List report_versions(Arena *arena, const Store *store) {
    List reports = {0};
    for (RowNumber number = 0; number < heap_slot_count(store->heap); number++) {
        epoch_pin();
        const Version *version = row_newest(heap_row(store->heap, number));
        Timestamp replaced_at = TIMESTAMP_LATEST;
        for (int depth = 0; version; version = version_older(version), depth++) {
            uint64_t stamp = version_settled_stamp(version);
            Timestamp commit_time = stamp & STAMP_PENDING ? 0 : stamp;
            VersionReport *report = ARENA_NEW(arena, VersionReport);
            *report = (VersionReport){number, version_copy(arena, version), commit_time, depth,
                                      version_order(version, commit_time).time};
            if (report->write_timestamp)
                find_read_time(arena, store, &(ReadTimeSearch){report, replaced_at});
            replaced_at = report->write_timestamp ? report->write_timestamp : replaced_at;
            list_append(arena, &reports, report);
        }
        epoch_unpin();
        interrupt_check();
    }
    return reports;
}

const Version *report_latest_values(Arena *arena, const Store *store, RowNumber number) {
    epoch_pin();
    const Version *version = row_newest(heap_row(store->heap, number));
    while (version && version_has(version, VERSION_DELETED))
        version = version_older(version);
    version = version ? version_copy(arena, version) : NULL;
    epoch_unpin();
    return version;
}
