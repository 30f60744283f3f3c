/* cli/shell/save.c: \save writes the transcript as a spec with one permutation.
 *
 * What ran before the first session was named becomes the setup, and the rest become steps. */
#include "base/error.h"
#include "base/hash_map.h"
#include "cli/shell/backslash.h"
#include "cli/spec/spec.h"
#include "cli/sql_token.h"
#include "cli/text_file.h"
#include "cli/tone.h"
#include "cli/waits.h"

typedef struct Builder {
    Shell *shell;
    Arena *arena;
    Spec spec;
    SpecSession *sessions; /* One for each of the shell's. */
    Permutation permutation;
    HashMap step_names;
    Buffer main_setup, tables;
} Builder;

/* The teardown drops what CREATE TABLE made. With IF NOT EXISTS, it may not have made anything. */
static void note_table(Builder *builder, const char *sql) {
    SqlToken token = sql_token_at(sql);
    if (!sql_token_is(token, "create"))
        return;
    token = sql_token_after(token);
    if (sql_token_is(token, "unlogged"))
        token = sql_token_after(token);
    SqlToken first = sql_token_after(token), last = first;
    if (!sql_token_is(token, "table") || sql_token_is(first, "if"))
        return;
    while (sql_token_is(sql_token_after(last), "."))
        last = sql_token_after(sql_token_after(last));
    buffer_append_string(&builder->tables, builder->tables.length ? ", " : "");
    buffer_append(&builder->tables, first.start, (size_t)(last.start - first.start) + last.length);
}

static const char *prepare_sql(Builder *builder, const Entry *entry) {
    if (!entry->repeatable)
        tone_write_lines(stderr, NULL, TONE_WAITING,
                         error_format("weft: the spec cannot repeat a cancel or COPY data, so this "
                                      "will run differently: %s",
                                      entry->sql));
    const char *sql = spec_escape_braces(builder->arena, entry->sql);
    if (!entry->failed)
        note_table(builder, sql);
    return sql;
}

static void add_step(Builder *builder, int session_index, const char *sql) {
    SpecSession *session = &builder->sessions[session_index];
    char last = session->name[strlen(session->name) - 1];
    Step *step = ARENA_NEW(builder->arena, Step);
    step->sql = sql;
    step->name = arena_format(builder->arena, "%s%s%d", session->name,
                              last >= '0' && last <= '9' ? "_" : "", session->steps.count + 1);
    while (hash_map_get(&builder->step_names, step->name))
        step->name = arena_format(builder->arena, "%s_", step->name);
    hash_map_put(&builder->step_names, step->name, step);
    list_append(builder->arena, &session->steps, step);
    permutation_append(builder->arena, &builder->permutation, step);
}

/* The statements of one finished transaction. One with a failure would stop the spec. */
static void add_setup(Builder *builder, Entry **entries, int count) {
    const Entry *last = entries[count - 1];
    for (int i = 0; i < count; i++) {
        bool undone = i + 1 < count && sql_token_is(sql_token_at(entries[i + 1]->sql), "rollback");
        if (entries[i]->failed && !undone)
            return;
    }
    if (sql_token_is(sql_token_at(last->sql), "rollback"))
        return;
    for (int i = 0; i < count; i++) {
        if (entries[i]->failed)
            continue;
        const char *sql = prepare_sql(builder, entries[i]);
        list_append(builder->arena, &builder->spec.setups, sql);
        /* Setup runs on a connection of its own, and main's steps relied on this setting. */
        if (count == 1 && sql_token_is(sql_token_at(sql), "set"))
            buffer_format(&builder->main_setup, "%s%s", builder->main_setup.length ? " " : "", sql);
    }
}

static void add_entries(Builder *builder, List list) {
    Entry **entries = (Entry **)list.items;
    int first_prefixed = 0, first_step = 0;
    while (first_prefixed < list.count && !entries[first_prefixed]->prefixed)
        first_prefixed++;
    for (int i = 0; i < first_prefixed && first_prefixed < list.count; i++) {
        if (!entries[i]->leaves_transaction_open) {
            add_setup(builder, entries + first_step, i + 1 - first_step);
            first_step = i + 1;
        }
    }
    for (int i = first_step; i < list.count; i++)
        add_step(builder, entries[i]->session, prepare_sql(builder, entries[i]));
}

static bool waits_for_any(Builder *builder, const Connection *connection, List others) {
    if (!connection->busy)
        return false;
    Connection *observer = shell_observer(builder->shell);
    return waits_is_blocked(observer, connection, others);
}

/* A permutation must end with no step waiting and no lock held, so open transactions are rolled
 * back, each after those that it waits for. */
static void add_rollbacks(Builder *builder) {
    List all = builder->shell->connections, open = list_copy(builder->arena, all);
    while (open.count > 0) {
        int next = 0;
        while (next < open.count - 1 && waits_for_any(builder, open.items[next], open))
            next++;
        const Connection *connection = open.items[next];
        list_remove_at(&open, next);
        int index = list_find(all, connection);
        const Session *session = builder->shell->sessions.items[index];
        if (session->entry && session->entry->leaves_transaction_open)
            add_step(builder, index, "ROLLBACK;");
    }
}

/* A deadlock's victim is the first to look for it once it exists, which depends on the pace of the
 * statements. A spec is faster than any typist, so the survivors are made to look late. */
static void keep_deadlock_victims(Builder *builder) {
    List sessions = builder->shell->sessions;
    bool had_deadlock = false;
    for (int i = 0; i < sessions.count; i++)
        had_deadlock |= ((const Session *)sessions.items[i])->has_lost_deadlock;
    for (int i = 0; i < sessions.count && had_deadlock; i++) {
        const Session *session = sessions.items[i];
        const char *setup = builder->sessions[i].setup;
        if (session->has_waited && !session->has_lost_deadlock)
            builder->sessions[i].setup =
                arena_format(builder->arena, "%s%sSET deadlock_timeout = '1min';",
                             setup ? setup : "", setup ? " " : "");
    }
}

static const char *format_file(const Builder *builder) {
    Buffer text = {.arena = builder->arena};
    List settings = builder->shell->settings;
    for (int i = 0; i < settings.count; i++) {
        const char *setting = settings.items[i];
        buffer_format(&text, "# Run this with -c %.*s\n", (int)strcspn(setting, "\r\n"), setting);
    }
    buffer_append_string(&text, spec_format(builder->arena, &builder->spec));
    return buffer_string(&text);
}

void save_spec(Shell *shell, const char *path) {
    if (shell->transcript.overflowed)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED, "too much has been sent to save it all");
    if (shell->transcript.entries.count == 0)
        raise_error(SQLSTATE_NO_DATA, "there are no statements to save");
    Arena *arena = shell->scratch;
    Builder builder = {.shell = shell,
                       .arena = arena,
                       .sessions = ARENA_ARRAY(arena, SpecSession, shell->sessions.count),
                       .step_names.arena = arena,
                       .main_setup.arena = arena,
                       .tables.arena = arena};
    for (int i = 0; i < shell->sessions.count; i++)
        builder.sessions[i].name = ((const Connection *)shell->connections.items[i])->name;
    add_entries(&builder, shell->transcript.entries);
    add_rollbacks(&builder);

    if (builder.main_setup.length)
        builder.sessions[0].setup = buffer_string(&builder.main_setup);
    keep_deadlock_victims(&builder);
    if (builder.tables.length)
        builder.spec.teardown =
            arena_format(arena, "DROP TABLE IF EXISTS %s CASCADE;", buffer_string(&builder.tables));
    for (int i = 0; i < shell->sessions.count; i++) {
        if (builder.sessions[i].steps.count > 0)
            list_append(arena, &builder.spec.sessions, &builder.sessions[i]);
    }
    list_append(arena, &builder.spec.permutations, &builder.permutation);
    text_file_write(path, format_file(&builder));
    if (!shell->quiet)
        printf("Saved %d step%s to %s.\n", builder.permutation.turns.count,
               builder.permutation.turns.count == 1 ? "" : "s", path);
}
