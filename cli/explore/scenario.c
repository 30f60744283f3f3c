#include "cli/explore/scenario.h"

#include <ctype.h>
#include <string.h>

#include "cli/sql_token.h"

typedef enum Control { CONTROL_NONE, CONTROL_BEGIN, CONTROL_END, CONTROL_SAVEPOINT } Control;

static const struct {
    const char *word;
    Control control;
} control_words[] = {
    {"begin", CONTROL_BEGIN},         {"start", CONTROL_BEGIN},
    {"commit", CONTROL_END},          {"end", CONTROL_END},
    {"rollback", CONTROL_END},        {"abort", CONTROL_END},
    {"savepoint", CONTROL_SAVEPOINT}, {"release", CONTROL_SAVEPOINT},
};

/* Reads a statement and its semicolon. Only the body of a BEGIN ATOMIC has others inside. */
static Control read_statement(SqlToken *token) {
    Control control = CONTROL_NONE;
    for (size_t i = 0; i < COUNT_OF(control_words); i++) {
        if (sql_token_is(*token, control_words[i].word))
            control = control_words[i].control;
    }
    int depth = 0;
    for (; token->kind != SQL_END && (depth > 0 || !sql_token_is(*token, ";"));
         *token = sql_token_after(*token)) {
        if (control == CONTROL_END && sql_token_is(*token, "to"))
            control = CONTROL_SAVEPOINT;
        if (sql_token_is(*token, "begin") && sql_token_is(sql_token_after(*token), "atomic"))
            depth++;
        else if (depth > 0)
            depth += sql_token_is(*token, "case") - sql_token_is(*token, "end");
    }
    while (sql_token_is(*token, ";"))
        *token = sql_token_after(*token);
    return control;
}

/* Takes statements up to the end of a transaction, and moves the text on past them. */
static Action *take_action(Arena *arena, Scenario *scenario, Action model, const char **sql) {
    Action *action = arena_copy(arena, &model, sizeof model);
    action->id = scenario->actions.count;
    action->is_only_control = true;
    SqlToken token = sql_token_first(*sql);
    while (token.kind != SQL_END && !action->ends) {
        Control control = read_statement(&token);
        action->begins |= control == CONTROL_BEGIN;
        action->ends |= control == CONTROL_END;
        action->shapes |= control != CONTROL_NONE;
        action->is_only_control &= control != CONTROL_NONE;
    }
    action->is_continued = token.kind != SQL_END;
    action->sql = arena_copy_text(arena, *sql, (size_t)(token.start - *sql));
    *sql = token.start;
    list_append(arena, &scenario->actions, action);
    return action;
}

static Action *add_actions(Arena *arena, Scenario *scenario, Action model, const char *sql) {
    Actor *actor = scenario->actors.items[model.actor];
    for (;; model.continues = true) {
        Action *action = take_action(arena, scenario, model, &sql);
        list_append(arena, &actor->actions, action);
        if (!action->is_continued)
            return action;
    }
}

/* What follows the end of the transaction only cleans up, and the stage does that itself. */
static const Action *add_close(Arena *arena, Scenario *scenario, int actor, const char *name,
                               const char *sql) {
    Action model = {.actor = actor, .role = ROLE_CLOSE, .name = name};
    Action *action = take_action(arena, scenario, model, &sql);
    action->is_continued = false;
    return action;
}

int scenario_add_actor(Arena *arena, Scenario *scenario, const char *name, const char *setup,
                       const char *teardown) {
    int index = scenario->actors.count;
    Actor *actor = ARENA_NEW(arena, Actor);
    actor->name = name;
    list_append(arena, &scenario->actors, actor);
    if (setup) {
        Action model = {.actor = index, .name = arena_format(arena, "%s_setup", name)};
        add_actions(arena, scenario, model, setup);
    }
    if (teardown)
        actor->teardown =
            add_close(arena, scenario, index, arena_format(arena, "%s_teardown", name), teardown);
    actor->rollback =
        add_close(arena, scenario, index, arena_format(arena, "%s_rollback", name), "ROLLBACK;");
    return index;
}

Action *scenario_add_step(Arena *arena, Scenario *scenario, int actor, const char *name,
                          const char *sql, const void *source) {
    Action model = {.actor = actor, .role = ROLE_STEP, .name = name, .source = source};
    return add_actions(arena, scenario, model, sql);
}

/* Strings count too, since they hold the bodies of functions and the names of settings. */
static bool mentions(const char *sql, const char *const *words) {
    for (; *words; words++) {
        for (const char *found = sql; (found = strcasestr(found, *words)); found++) {
            if (found == sql || !isalpha((unsigned char)found[-1]))
                return true;
        }
    }
    return false;
}

bool scenario_mentions(const Scenario *scenario, const char *const *words) {
    for (int i = 0; i < scenario->setups.count; i++) {
        if (mentions(scenario->setups.items[i], words))
            return true;
    }
    for (int i = 0; i < scenario->actions.count; i++) {
        if (mentions(((const Action *)scenario->actions.items[i])->sql, words))
            return true;
    }
    return false;
}

static int count_steps(const Scenario *scenario, int actor) {
    List actions = scenario_actor(scenario, actor)->actions;
    int count = 0;
    for (int i = 0; i < actions.count; i++)
        count += action_starts_step(actions.items[i]);
    return count;
}

double scenario_count_interleavings(const Scenario *scenario) {
    double count = 1;
    for (int actor = 0, total = 0; actor < scenario->actors.count; actor++) {
        for (int step = 1, steps = count_steps(scenario, actor); step <= steps; step++)
            count = count * ++total / step;
    }
    return count;
}
