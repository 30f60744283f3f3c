#include "types/time/tzdata.h"

#include <dirent.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "base/buffer.h"
#include "base/vector.h"
#include "types/time/calendar.h"

#ifndef WEFT_TZDATA
#define WEFT_TZDATA "/usr/share/zoneinfo"
#endif

enum {
    HEADER_BYTES = 44,
    OFFSET_RECORD_BYTES = 6,
    MAX_FILE_BYTES = 32 << 10,
    MAX_FOOTER_BYTES = 128,
    MAX_FOLDER_DEPTH = 3,
};

typedef struct Header {
    size_t flag_count, leap_count, transition_count, offset_count, name_bytes;
} Header;

static bool read_header(const char *bytes, size_t length, Header *header) {
    if (length < HEADER_BYTES || memcmp(bytes, "TZif", 4) != 0 || bytes[4] < '2')
        return false;
    *header = (Header){
        .flag_count = read_big_endian(bytes + 20, 4) + read_big_endian(bytes + 24, 4),
        .leap_count = read_big_endian(bytes + 28, 4),
        .transition_count = read_big_endian(bytes + 32, 4),
        .offset_count = read_big_endian(bytes + 36, 4),
        .name_bytes = read_big_endian(bytes + 40, 4),
    };
    return header->offset_count > 0 && header->leap_count == 0;
}

static size_t block_bytes(const Header *header, size_t time_bytes) {
    return HEADER_BYTES + header->transition_count * (time_bytes + 1) +
           header->offset_count * OFFSET_RECORD_BYTES + header->name_bytes + header->flag_count;
}

static bool read_offsets(const Header *header, const char *records, ZoneOffset *offsets) {
    const char *names = records + header->offset_count * OFFSET_RECORD_BYTES;
    for (size_t i = 0; i < header->offset_count; i++, records += OFFSET_RECORD_BYTES) {
        int64_t seconds = (int32_t)read_big_endian(records, 4);
        size_t name = (uint8_t)records[5];
        if (name >= header->name_bytes || llabs(seconds) > 2 * SECONDS_PER_DAY)
            return false;
        offsets[i].seconds = (int32_t)seconds;
        offsets[i].is_daylight = records[4];
        size_t room = MINIMUM(header->name_bytes - name, ZONE_ABBREVIATION_BYTES - 1);
        memcpy(offsets[i].abbreviation, names + name, strnlen(names + name, room));
    }
    return true;
}

static bool read_transitions(const Header *header, const char *times, ZoneHistory *history) {
    const uint8_t *choices = (const uint8_t *)times + header->transition_count * 8;
    for (size_t i = 0; i < header->transition_count; i++) {
        if (choices[i] >= header->offset_count)
            return false;
        history->transitions[i] = (ZoneTransition){
            .second = (int64_t)(read_big_endian(times + i * 8, 8) - UNIX_SECOND_OF_2000),
            .offset = history->first_offset + choices[i],
        };
    }
    history->transition_count = header->transition_count;
    return true;
}

/* The rule stands between two newlines. */
static bool read_footer(const char *footer, size_t length, ZoneRule *rule) {
    char text[MAX_FOOTER_BYTES] = {0};
    if (length <= 2 || length > sizeof text)
        return false;
    memcpy(text, footer + 1, length - 2);
    return zone_rule_parse(text, rule);
}

ZoneHistory *tzdata_parse(const char *bytes, size_t length) {
    /* The data comes twice, and the first copy has only 32-bit times. */
    Header header;
    if (!read_header(bytes, length, &header) || block_bytes(&header, 4) > length)
        return NULL;
    length -= block_bytes(&header, 4);
    bytes += block_bytes(&header, 4);
    if (!read_header(bytes, length, &header) || block_bytes(&header, 8) > length)
        return NULL;

    size_t count = header.transition_count, end = block_bytes(&header, 8);
    ZoneHistory *history =
        memory_allocate_critical(sizeof *history + count * sizeof(ZoneTransition) +
                                 header.offset_count * sizeof(ZoneOffset));
    ZoneOffset *offsets = (ZoneOffset *)(history->transitions + count);
    history->first_offset = offsets;
    history->has_rule = read_footer(bytes + end, length - end, &history->rule);
    if (read_offsets(&header, bytes + HEADER_BYTES + count * 9, offsets) &&
        read_transitions(&header, bytes + HEADER_BYTES, history))
        return history;
    memory_free(history);
    return NULL;
}

typedef struct ZoneFile {
    char *name;
    const ZoneHistory *_Atomic history; /* Set once; the exchange pairs with the load. */
} ZoneFile;

/* Written only inside pthread_once, where nothing may raise. Sorted without regard to case. */
static struct {
    pthread_once_t once;
    ZoneFile *files;
    size_t count, capacity;
} listing = {.once = PTHREAD_ONCE_INIT};

static void list_file(const char *name) {
    listing.files =
        vector_reserve(listing.files, listing.count, &listing.capacity, sizeof(ZoneFile));
    size_t size = strlen(name) + 1;
    listing.files[listing.count++] = (ZoneFile){memcpy(memory_allocate_critical(size), name, size)};
}

/* Returns whether the path is a folder. */
static bool list_folder(const char *path, int depth) {
    DIR *folder = depth <= MAX_FOLDER_DEPTH ? opendir(path) : NULL;
    if (!folder)
        return false;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        char child[PATH_MAX];
        snprintf(child, sizeof child, "%s/%s", path, entry->d_name);
        if (entry->d_name[0] != '.' && (entry->d_type == DT_REG || !list_folder(child, depth + 1)))
            list_file(child + strlen(WEFT_TZDATA "/"));
    }
    closedir(folder);
    return true;
}

static int compare_files(const void *left, const void *right) {
    return strcasecmp(((const ZoneFile *)left)->name, ((const ZoneFile *)right)->name);
}

static void list_all_files(void) {
    list_folder(WEFT_TZDATA, 0);
    if (listing.count)
        qsort(listing.files, listing.count, sizeof(ZoneFile), compare_files);
}

static ZoneHistory *load_history(const char *name) {
    char path[PATH_MAX], bytes[MAX_FILE_BYTES];
    snprintf(path, sizeof path, WEFT_TZDATA "/%s", name);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return NULL;
    size_t length = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    ZoneHistory *history = tzdata_parse(bytes, length);
    if (history)
        history->name = name;
    return history;
}

const ZoneHistory *tzdata_find(const char *name) {
    pthread_once(&listing.once, list_all_files);
    if (!listing.count)
        return NULL;
    ZoneFile wanted = {(char *)name};
    ZoneFile *file = bsearch(&wanted, listing.files, listing.count, sizeof wanted, compare_files);
    if (!file)
        return NULL;
    const ZoneHistory *known = atomic_load(&file->history);
    if (known)
        return known;
    ZoneHistory *loaded = load_history(file->name);
    if (!loaded || atomic_compare_exchange_strong(&file->history, &known, loaded))
        return loaded;
    memory_free(loaded);
    return known;
}

const char *tzdata_name_at(size_t index) {
    pthread_once(&listing.once, list_all_files);
    return index < listing.count ? listing.files[index].name : NULL;
}

static size_t count_transitions_until(const ZoneHistory *history, int64_t second) {
    size_t low = 0, high = history->transition_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (history->transitions[middle].second <= second)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const ZoneOffset *zone_history_offset_at(const ZoneHistory *history, int64_t second) {
    size_t passed = count_transitions_until(history, second);
    if (passed == history->transition_count && history->has_rule)
        return zone_rule_offset_at(&history->rule, second);
    return passed ? history->transitions[passed - 1].offset : history->first_offset;
}

const ZoneOffset *zone_history_meaning(const ZoneHistory *history, const char *abbreviation,
                                       int64_t second) {
    const ZoneOffset *meaning = NULL;
    for (size_t i = 0; i < history->transition_count; i++) {
        const ZoneTransition *transition = &history->transitions[i];
        if (meaning && transition->second > second)
            break;
        if (strcasecmp(transition->offset->abbreviation, abbreviation) == 0)
            meaning = transition->offset;
    }
    return meaning;
}
