#include "cli/explore/protocols.h"

#include "base/buffer.h"
#include "base/error.h"
#include "cli/explore/patience.h"
#include "cli/explore/present.h"
#include "cli/sql_token.h"

typedef struct Level {
    const char *name, *setting;
    const char *postgresql; /* The protocol that is PostgreSQL's at this level, if it has one. */
} Level;

/* The weakest first. */
static const Level levels[] = {
    {"read uncommitted", "read_uncommitted", NULL},
    {"read committed", "read_committed", "statement_snapshot"},
    {"repeatable read", "repeatable_read", "snapshot"},
    {"serializable", "serializable", "ssi"},
};

typedef struct Trial {
    Arena *arena;
    const Level *level;
    const char *protocol; /* NULL on a server that has no choice. */
    Plan plan;
    const Exploration *exploration;
} Trial;

/* Overriding what the spec asks for */

static bool is_level_word(SqlToken token) {
    static const char *const words[] = {"serializable", "repeatable", "committed", "uncommitted",
                                        "snapshot",     "cursor",     "stability", "two",
                                        "phase",        "locking"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (sql_token_is(token, words[i]))
            return true;
    }
    return false;
}

/* The last word of the level's name. READ may also start READ ONLY, which follows without a comma.
 */
static SqlToken skip_level(SqlToken level) {
    SqlToken token = sql_token_after(level);
    if (sql_token_is(token, "repeatable") || sql_token_is(token, "read"))
        return sql_token_after(token);
    while (is_level_word(sql_token_after(token)))
        token = sql_token_after(token);
    return token;
}

static bool is_assignment(SqlToken token) {
    return sql_token_is(token, "=") || sql_token_is(token, "to");
}

/* If a choice of level or protocol starts at the token, gives the trial's own, and moves the token
 * to the choice's end. */
static const char *replace_choice(const Trial *trial, SqlToken before, SqlToken *token) {
    SqlToken name = *token, next = sql_token_after(name);
    if (sql_token_is(name, "isolation") && sql_token_is(next, "level")) {
        *token = skip_level(next);
        return error_format("ISOLATION LEVEL %s", trial->level->name);
    }
    const char *value = NULL;
    if (sql_token_is(name, "transaction_isolation") ||
        sql_token_is(name, "default_transaction_isolation"))
        value = trial->level->name;
    else if (sql_token_is(before, ".") && sql_token_is(name, trial->level->setting))
        value = trial->protocol;
    else if (sql_token_is(before, ".") && sql_token_is(name, "default_transaction_protocol"))
        value = "by_level";
    if (!value || !is_assignment(next))
        return NULL;
    *token = sql_token_after(next);
    return error_format("%.*s = '%s'", (int)name.length, name.start, value);
}

static const char *override_sql(const Trial *trial, const char *sql) {
    if (!sql)
        return NULL;
    Buffer text = {.arena = trial->arena};
    for (SqlToken before = {0}, token = sql_token_at(sql); token.kind != SQL_END;
         before = token, token = sql_token_at(token.start + token.length)) {
        const char *choice = replace_choice(trial, before, &token);
        if (choice)
            buffer_append_string(&text, choice);
        else
            buffer_append(&text, token.start, token.length);
    }
    return buffer_string(&text);
}

static const Spec *override_spec(const Trial *trial, const Spec *written) {
    Arena *arena = trial->arena;
    Spec *spec = arena_copy(arena, written, sizeof *spec);
    spec->sessions = list_copy(arena, spec->sessions);
    for (int i = 0; i < spec->sessions.count; i++) {
        SpecSession *session = arena_copy(arena, spec->sessions.items[i], sizeof *session);
        spec->sessions.items[i] = session;
        session->setup = override_sql(trial, session->setup);
        session->steps = list_copy(arena, session->steps);
        for (int j = 0; j < session->steps.count; j++) {
            Step *step = arena_copy(arena, session->steps.items[j], sizeof *step);
            session->steps.items[j] = step;
            step->sql = override_sql(trial, step->sql);
        }
    }
    return spec;
}

/* Trials */

static void run_trial(void *argument) {
    Trial *trial = argument;
    Buffer preamble = {.arena = trial->arena};
    buffer_format(&preamble, "SET default_transaction_isolation = '%s';", trial->level->name);
    if (trial->protocol)
        buffer_format(&preamble,
                      " SET weft.%s = '%s'; SET weft.default_transaction_protocol = by_level;",
                      trial->level->setting, trial->protocol);
    trial->plan.preamble = buffer_string(&preamble);
    trial->plan.spec = override_spec(trial, trial->plan.spec);
    /* That is how a protocol refuses a transaction that lacks its declarations. */
    trial->plan.fatal_sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE;
    trial->plan.search.shrinks = false;
    trial->plan.search.most_groups = 1;
    trial->exploration = exploration_run(trial->arena, &trial->plan);
}

static const char *describe_trial(Arena *arena, const Trial *trial, const Error *error) {
    if (error && strcmp(error->sqlstate, SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE) == 0)
        return arena_format(arena, "no verdict, since the spec does not follow its rules: %s",
                            error->message);
    if (error)
        return arena_format(arena, "no verdict: %s", error->message);
    const Exploration *exploration = trial->exploration;
    Buffer text = {.arena = arena};
    buffer_append_string(&text, present_verdict(arena, exploration->search));
    if (!exploration->search->is_exhaustive)
        buffer_append_string(&text, ", in a sample");
    if (exploration->retried)
        buffer_format(&text, " (%" PRId64 " of %" PRId64 " interleavings need a retry)",
                      exploration->retried, exploration->seen);
    return buffer_string(&text);
}

/* Returns whether it is safe. */
static bool try_protocol(Arena *arena, const Plan *plan, Report *report, const Level *level,
                         const char *protocol) {
    Trial trial = {arena_create_child(arena), level, protocol, *plan};
    trial.plan.label =
        protocol ? arena_format(arena, "%s, %s", level->name, protocol) : level->name;
    const Error *error = error_catch(run_trial, &trial);
    if (error && (patience_signal() || strcmp(error->sqlstate, SQLSTATE_CONNECTION_FAILURE) == 0))
        error_raise(error);
    report_add_fact(arena, report, trial.plan.label, describe_trial(arena, &trial, error));
    bool is_safe = !error && trial.exploration->search->groups.count == 0;
    arena_reset(trial.arena);
    return is_safe;
}

/* A value that is another level's setting only defers to it. */
static const Rows *list_protocols(Arena *arena, Connection *connection, const Level *level) {
    const char *sql =
        arena_format(arena,
                     "SELECT protocol FROM pg_catalog.pg_settings, unnest(enumvals) "
                     "protocol WHERE name = 'weft.%s' AND protocol <> 'read_committed'",
                     level->setting);
    return query_rows(arena, connection, "listing the protocols", sql);
}

void protocols_compare(Arena *arena, const Plan *plan, Report *report) {
    Arena *work = arena_create_child(arena);
    Connection *connection = connection_open(work, &plan->address, "control");
    const char *weakest = NULL;
    for (const Level *level = levels; level < levels + COUNT_OF(levels); level++) {
        const Rows *protocols = list_protocols(work, connection, level);
        bool is_safe = protocols->row_count == 0 && level->postgresql &&
                       try_protocol(arena, plan, report, level, NULL);
        for (int i = 0; i < protocols->row_count; i++) {
            const char *protocol = protocols->cells[i];
            is_safe |= try_protocol(arena, plan, report, level, protocol) && level->postgresql &&
                       strcmp(protocol, level->postgresql) == 0;
        }
        if (is_safe && !weakest)
            weakest = level->name;
    }
    report_add_fact(arena, report, "weakest safe PostgreSQL level", weakest ? weakest : "none");
    arena_reset(work);
}
