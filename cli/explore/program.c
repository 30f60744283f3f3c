#include "cli/explore/program.h"

#include <ctype.h>

#include "base/error.h"
#include "cli/explore/literal.h"
#include "cli/sql_token.h"

enum {
    TYPE_INT4 = 23,
    TYPE_TEXT = 25,
    TYPE_BPCHAR = 1042,
    TYPE_VARCHAR = 1043,
    FIRST_USER_OID = 16384,
};

/* Values */

typedef struct Variable {
    const char *text;
    Oid type; /* Zero if its step gave no result. */
} Variable;

/* The last of the step's results that has columns, as far as this action. */
static const Rows *last_rows(const History *history, const Action *action) {
    for (;; action = history->scenario->actions.items[action->id - 1]) {
        const Move *move = history->by_action[action->id];
        for (int i = move ? move->results.count - 1 : -1; i >= 0; i--) {
            if (((const Rows *)move->results.items[i])->column_count > 0)
                return move->results.items[i];
        }
        if (!action->continues)
            return NULL;
    }
}

static int find_name(List names, SqlToken token) {
    for (int i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        if (strlen(name) == token.length && strncmp(name, token.start, token.length) == 0)
            return i;
    }
    return -1;
}

/* Looks in the actor's steps that end before the action at this index, the latest first. */
static bool find_variable(const History *history, List actions, int end, SqlToken name,
                          Variable *variable) {
    for (int i = end - 1; i >= 0; i--) {
        const Action *action = actions.items[i];
        const Step *step = action->source;
        int column = step && !action->is_continued ? find_name(step->variables, name) : -1;
        if (column < 0)
            continue;
        const Rows *rows = last_rows(history, action);
        *variable = (Variable){0};
        if (rows && column < rows->column_count)
            *variable =
                (Variable){rows->row_count ? rows->cells[column] : NULL, rows->types[column]};
        return true;
    }
    return false;
}

/* Strings take their type from where they stand. So do the setup's own types, whose OIDs change. */
static const char *type_name(Program *program, Oid type) {
    if (type == 0 || type == TYPE_TEXT || type == TYPE_BPCHAR || type == TYPE_VARCHAR ||
        type >= FIRST_USER_OID)
        return NULL;
    HashEntry *entry = hash_map_insert(&program->type_names, &type, sizeof type);
    if (!entry->value) {
        const Rows *rows =
            query_rows(program->arena, program->stage->scratch->observer, "naming a type",
                       error_format("SELECT format_type(%u, -1)", type));
        entry->value = (char *)rows->cells[0];
    }
    return entry->value;
}

static void append_variable(Program *program, Buffer *sql, Variable variable) {
    /* As in LIMIT:n. */
    if (sql->length && isalnum((unsigned char)sql->bytes[sql->length - 1]))
        buffer_append_byte(sql, ' ');
    if (variable.type == TYPE_INT4 && variable.text)
        buffer_format(sql, *variable.text == '-' ? "(%s)" : "%s", variable.text);
    else
        literal_append(sql, (Literal){variable.text, type_name(program, variable.type)});
}

/* A colon before any other word is left alone, as in a cast or a slice. */
static const char *substitute(Program *program, const History *history, const Action *action,
                              bool sees_own, const char *sql) {
    List actions = scenario_actor(history->scenario, action->actor)->actions;
    int end = list_find(actions, action) + sees_own;
    Buffer text = {.arena = history->arena};
    while (*sql) {
        size_t length = strncmp(sql, "::", 2) == 0 ? 2 : sql_token_at(sql).length;
        SqlToken name = *sql == ':' && length == 1 ? sql_token_at(sql + 1) : (SqlToken){SQL_END};
        Variable variable;
        if (name.kind == SQL_WORD && find_variable(history, actions, end, name, &variable)) {
            append_variable(program, &text, variable);
            length += name.length;
        } else {
            buffer_append(&text, sql, length);
        }
        sql += length;
    }
    return buffer_string(&text);
}

/* The hooks */

static const char *write_sql(void *program, const History *history, const Action *action) {
    return substitute(program, history, action, false, action->sql);
}

static bool test_condition(Program *program, Arena *arena, const Step *step,
                           const char *condition) {
    const bool *known = hash_map_get(&program->answers, condition);
    if (known)
        return *known;
    const char *what = arena_format(arena, "%s:%d: the condition of step %s", program->spec->path,
                                    step->line, step->name);
    bool holds = query_test(arena, program->stage->scratch->observer, what,
                            arena_format(arena, "SELECT %s", condition));
    /* Without these it can neither call a function nor read a table. */
    if (!strchr(condition, '(') && !strcasestr(condition, "from"))
        hash_map_put(&program->answers, condition,
                     arena_copy(program->arena, &holds, sizeof holds));
    return holds;
}

/* An application cannot go on without a value that it asked for, so a failure stops it too. */
static bool goes_on(void *argument, const History *history, const Move *move) {
    Program *program = argument;
    const Step *step = move->action->source;
    if (step->variables.count == 0 && !step->condition)
        return true;
    if (move->sqlstate || move->action->is_continued)
        return !move->sqlstate;
    const Rows *rows = last_rows(history, move->action);
    int column_count = rows ? rows->column_count : 0;
    if (column_count < step->variables.count)
        raise_error(SQLSTATE_SYNTAX_ERROR, "%s:%d: step %s gives no column for \"%s\"",
                    program->spec->path, step->line, step->name,
                    (const char *)step->variables.items[column_count]);
    if (!step->condition)
        return true;
    return test_condition(program, history->arena, step,
                          substitute(program, history, move->action, true, step->condition));
}

Program *program_from_spec(Arena *arena, const Spec *spec) {
    Program *program = ARENA_NEW(arena, Program);
    *program = (Program){arena, spec, .type_names.arena = arena, .answers.arena = arena};
    Scenario *scenario = &program->scenario;
    scenario->setups = spec->setups;
    scenario->teardown = spec->teardown;
    scenario->invariant = spec->invariant;
    scenario->hooks = (Hooks){program, write_sql, goes_on};
    for (int i = 0; i < spec->sessions.count; i++) {
        const SpecSession *session = spec->sessions.items[i];
        scenario_add_actor(arena, scenario, session->name, session->setup, session->teardown);
        for (int j = 0; j < session->steps.count; j++) {
            const Step *step = session->steps.items[j];
            Action *last = scenario_add_step(arena, scenario, i, step->name, step->sql, step);
            last->is_needed = step->variables.count > 0 || step->condition;
        }
    }
    return program;
}
