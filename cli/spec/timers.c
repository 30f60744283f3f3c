#include "cli/spec/timers.h"

#include <string.h>
#include <strings.h>

typedef struct TimerWord {
    const char *word;
    Timers timers;
} TimerWord;

static const TimerWord timer_words[] = {
    {"deadlock_timeout", TIMERS_SHIFT_REPORTS},
    {"pg_sleep", TIMERS_SHIFT_REPORTS},
    {"pg_cancel_backend", TIMERS_SHIFT_REPORTS},
    {"pg_terminate_backend", TIMERS_SHIFT_REPORTS},
    {"wound_wait", TIMERS_SHIFT_REPORTS},
    {"lock_timeout", TIMERS_END_WAITS},
    {"statement_timeout", TIMERS_END_WAITS},
    {"transaction_timeout", TIMERS_END_WAITS},
    {"idle_in_transaction_session_timeout", TIMERS_END_WAITS},
    {"idle_session_timeout", TIMERS_END_WAITS},
    {"timeout", TIMERS_END_WAITS}, /* The deadlock policy. */
};

static Timers add_timers(Timers found, const char *sql) {
    while (sql && *sql) {
        size_t length = strspn(sql, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_");
        for (size_t i = 0; i < COUNT_OF(timer_words); i++) {
            const TimerWord *known = &timer_words[i];
            if (strlen(known->word) == length && strncasecmp(sql, known->word, length) == 0)
                found = MAXIMUM(found, known->timers);
        }
        sql += MAXIMUM(length, 1);
    }
    return found;
}

Timers timers_in_spec(const Spec *spec) {
    Timers found = TIMERS_NONE;
    for (int i = 0; i < spec->setups.count; i++)
        found = add_timers(found, spec->setups.items[i]);
    for (int i = 0; i < spec->sessions.count; i++) {
        const SpecSession *session = spec->sessions.items[i];
        found = add_timers(found, session->setup);
        for (int j = 0; j < session->steps.count; j++)
            found = add_timers(found, ((const Step *)session->steps.items[j])->sql);
    }
    return found;
}

/* A setting that the server does not have reads as empty. */
static bool setting_is(Connection *connection, const char *name, const char *value) {
    PGresult *result = connection_query(connection, "SELECT current_setting($1, true)", 1, &name);
    bool same = strcmp(PQgetvalue(result, 0, 0), value) == 0;
    PQclear(result);
    return same;
}

bool timers_on_server(Connection *connection) {
    for (size_t i = 0; i < COUNT_OF(timer_words); i++) {
        const char *name = timer_words[i].word;
        if (timer_words[i].timers == TIMERS_END_WAITS && !setting_is(connection, name, "0") &&
            !setting_is(connection, name, ""))
            return true;
    }
    return setting_is(connection, "weft.deadlock_policy", "timeout");
}
