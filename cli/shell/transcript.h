/* cli/shell/transcript.h: the statements that were sent, kept for \save. */
#pragma once
#include "base/list.h"

typedef struct Entry {
    const char *sql;
    int session;   /* An index into the shell's sessions. */
    bool prefixed; /* It was written with a session's name. */
    bool failed, leaves_transaction_open;
    bool repeatable; /* It was not canceled, and read no COPY data. */
} Entry;

typedef struct Transcript {
    Arena *arena;
    List entries;
    size_t bytes;
    bool overflowed; /* Loading a dump must not keep it all in memory. */
    Entry spare;     /* Stands in for the entries that are not kept. */
} Transcript;

Entry *transcript_add(Transcript *transcript, int session, bool prefixed, const char *sql);
