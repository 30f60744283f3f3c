#include "cli/shell/transcript.h"

#include <string.h>

enum { TRANSCRIPT_MAX_BYTES = 16 << 20 };

Entry *transcript_add(Transcript *transcript, int session, bool prefixed, const char *sql) {
    transcript->bytes += sizeof(Entry) + strlen(sql);
    transcript->overflowed |= transcript->bytes > TRANSCRIPT_MAX_BYTES;
    if (transcript->overflowed)
        return &transcript->spare;
    Entry *entry = ARENA_NEW(transcript->arena, Entry);
    *entry = (Entry){.sql = arena_copy_string(transcript->arena, sql),
                     .session = session,
                     .prefixed = prefixed,
                     .repeatable = true};
    list_append(transcript->arena, &transcript->entries, entry);
    return entry;
}
