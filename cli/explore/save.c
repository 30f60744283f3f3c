#include "cli/explore/save.h"

#include "base/buffer.h"
#include "base/hash_map.h"
#include "cli/spec/spec.h"

typedef struct Writer {
    Arena *arena;
    const History *history;
    Spec spec;
    Permutation permutation;
    HashMap step_names, session_names;
} Writer;

static const char *claim_name(Arena *arena, HashMap *names, const char *wanted) {
    const char *name = wanted;
    for (int number = 2; hash_map_get(names, name); number++)
        name = arena_format(arena, "%s_%d", wanted, number);
    hash_map_put(names, name, name);
    return name;
}

/* A comment to the end of the line must not swallow what is put after it. */
static const char *join_sql(Arena *arena, const char *first, const char *second) {
    if (!first || !second)
        return first ? first : second;
    size_t length = strlen(first);
    while (length > 0 && strchr(" \t\n", first[length - 1]))
        length--;
    bool has_comment = strstr(first, "--") != NULL;
    const char *between = has_comment ? "\n; " : length && first[length - 1] == ';' ? " " : "; ";
    return arena_format(arena, "%.*s%s%s", (int)length, first, between, second);
}

static const char *escape(const Writer *writer, const char *sql) {
    return sql ? spec_escape_braces(writer->arena, sql) : NULL;
}

static SpecSession *add_session(Writer *writer, const char *name) {
    SpecSession *session = ARENA_NEW(writer->arena, SpecSession);
    session->name = claim_name(writer->arena, &writer->session_names, name);
    list_append(writer->arena, &writer->spec.sessions, session);
    return session;
}

static void add_step(Writer *writer, SpecSession *session, const char *name, const char *sql) {
    Step *step = ARENA_NEW(writer->arena, Step);
    step->name = claim_name(writer->arena, &writer->step_names, name);
    step->sql = escape(writer, sql);
    list_append(writer->arena, &session->steps, step);
    permutation_append(writer->arena, &writer->permutation, step);
}

static void add_move(Writer *writer, SpecSession *session, const Move *move) {
    if (move->action->role == ROLE_SETUP && session->steps.count == 0) {
        session->setup = join_sql(writer->arena, session->setup, escape(writer, move->sql));
    } else if (move->action->continues) {
        Step *step = list_last(session->steps);
        step->sql = join_sql(writer->arena, step->sql, escape(writer, move->sql));
    } else {
        add_step(writer, session, move->action->name, move->sql);
    }
}

static void add_actors(Writer *writer) {
    const History *history = writer->history;
    const Scenario *scenario = history->scenario;
    SpecSession **sessions = ARENA_ARRAY(writer->arena, SpecSession *, scenario->actors.count);
    for (int actor = 0; actor < scenario->actors.count; actor++) {
        if (!history_has_actor(history, actor))
            continue;
        sessions[actor] = add_session(writer, scenario_actor(scenario, actor)->name);
        sessions[actor]->setup = escape(writer, scenario->preamble);
    }
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        if (sessions[move->action->actor])
            add_move(writer, sessions[move->action->actor], move);
    }
}

static void add_ending(Writer *writer, List tables) {
    const History *history = writer->history;
    if (tables.count == 0 && !history->breaks_invariant)
        return;
    SpecSession *session = add_session(writer, "outcome");
    for (int i = 0; i < tables.count; i++) {
        const char *table = tables.items[i];
        if (history_find_table(history, table))
            add_step(
                writer, session, arena_format(writer->arena, "show_%s", table),
                arena_format(writer->arena, "SELECT * FROM %s shown ORDER BY shown::text;", table));
    }
    if (history->breaks_invariant)
        add_step(writer, session, "invariant", history->scenario->invariant);
    writer->spec.sessions.count -= session->steps.count == 0;
}

static void append_comment(Buffer *text, const char *comment) {
    while (*comment) {
        int length = (int)strcspn(comment, "\r\n");
        buffer_format(text, "#%s%.*s\n", length ? " " : "", length, comment);
        comment += length + (comment[length] != '\0');
    }
    buffer_append_byte(text, '\n');
}

char *save_history(Arena *arena, const History *history, SaveOptions options) {
    Writer writer = {arena, history, .step_names.arena = arena, .session_names.arena = arena};
    List setups = list_copy(arena, options.setups);
    list_append_all(arena, &setups, history->scenario->setups);
    for (int i = 0; i < setups.count; i++)
        list_append(arena, &writer.spec.setups, escape(&writer, setups.items[i]));
    writer.spec.teardown = escape(&writer, history->scenario->teardown);
    add_actors(&writer);
    add_ending(&writer, options.shown_tables);
    list_append(arena, &writer.spec.permutations, &writer.permutation);
    Buffer text = {.arena = arena};
    if (options.comment)
        append_comment(&text, options.comment);
    buffer_append_string(&text, spec_format(arena, &writer.spec));
    return buffer_string(&text);
}
