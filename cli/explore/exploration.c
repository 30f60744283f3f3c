#include "cli/explore/exploration.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"

/* How an action has fared over all interleavings. */
typedef struct Tally {
    int64_t sent, failed;
    const char *sqlstate, *message; /* Of its first failure. */
    bool was_left_open;             /* For an actor's rollback. */
} Tally;

/* Progress */

static void show_progress(Exploration *exploration) {
    const Plan *plan = &exploration->plan;
    const Scenario *scenario = &exploration->program->scenario;
    const char *label = plan->label ? plan->label : "weft";
    if (search_samples(scenario, &plan->search))
        progress_show(exploration->progress,
                      "%s: played %" PRId64 " of %" PRId64 " samples, seed %" PRIu64, label,
                      exploration->seen, plan->search.limit, plan->search.seed);
    else
        progress_show(exploration->progress, "%s: played %" PRId64 " of at most %.0f interleavings",
                      label, exploration->seen, scenario_count_interleavings(scenario));
}

/* Watching */

static void tally_move(Exploration *exploration, const Move *move, const Move *actors_last) {
    Tally *tally = &exploration->tallies[move->action->id];
    tally->was_left_open |=
        move->action ==
            scenario_actor(&exploration->program->scenario, move->action->actor)->rollback &&
        actors_last && !actors_last->stopped && !actors_last->sqlstate;
    if (move_was_aborted(move) || move_failed_with(move, SQLSTATE_IN_FAILED_SQL_TRANSACTION))
        return;
    tally->sent++;
    if (move->sqlstate && tally->failed++ == 0) {
        tally->sqlstate = arena_copy_string(exploration->program->arena, move->sqlstate);
        tally->message = arena_copy_string(exploration->program->arena, move->message);
    }
}

static bool observe(void *argument, const History *history) {
    Exploration *exploration = argument;
    const char *fatal = exploration->plan.fatal_sqlstate;
    const Move **last = ARENA_ARRAY(history->arena, const Move *, history->scenario->actors.count);
    bool needs_retry = false;
    for (int i = 0; i < history->moves.count; i++) {
        const Move *move = history->moves.items[i];
        if (fatal && move_failed_with(move, fatal))
            raise_error(fatal, "%s", move->message);
        tally_move(exploration, move, last[move->action->actor]);
        last[move->action->actor] = move;
        needs_retry |= move_was_aborted(move);
    }
    exploration->seen++;
    exploration->retried += needs_retry;
    show_progress(exploration);
    lockstep_review(exploration->plan.lockstep);
    return true;
}

static bool always_fails(const Tally *tally) {
    return tally->failed > 0 && tally->failed == tally->sent;
}

/* A step that is misspelt, or that its protocol refuses, fails in serial orders too, and would
 * otherwise be called safe. A missing table may be one that another session creates, so that counts
 * only if every order was tried. */
static bool is_mistake(const Exploration *exploration, const char *sqlstate) {
    bool tried_all = exploration->search->is_exhaustive && exploration->plan.search.shard.count < 2;
    return !strcmp(sqlstate, SQLSTATE_SYNTAX_ERROR) ||
           !strcmp(sqlstate, SQLSTATE_FEATURE_NOT_SUPPORTED) ||
           !strcmp(sqlstate, SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE) ||
           (tried_all && !strncmp(sqlstate, "42", 2) &&
            strcmp(sqlstate, SQLSTATE_INSUFFICIENT_PRIVILEGE) != 0);
}

static void check_was_playable(const Exploration *exploration) {
    const Spec *spec = exploration->plan.spec;
    if (exploration->search->played == 0 && exploration->search->stuck > 0)
        raise_error(SQLSTATE_DATA_EXCEPTION,
                    "%s: every interleaving ends with a session waiting for one that has finished",
                    spec->path);
    List actions = exploration->program->scenario.actions;
    for (int i = 0; i < actions.count; i++) {
        const Step *step = ((const Action *)actions.items[i])->source;
        const Tally *tally = &exploration->tallies[i];
        if (step && always_fails(tally) && is_mistake(exploration, tally->sqlstate))
            raise_error(tally->sqlstate, "%s:%d: step %s fails in every interleaving: %s",
                        spec->path, step->line, step->name, tally->message);
    }
}

Exploration *exploration_run(Arena *arena, const Plan *plan) {
    Exploration *exploration = ARENA_NEW(arena, Exploration);
    Program *program = program_from_spec(arena, plan->spec);
    program->scenario.preamble = plan->preamble;
    program->scenario.requests = plan->requests;
    program->scenario.sequence_order = plan->sequence_order;
    program->stage = stage_open(arena, &plan->address, &program->scenario);
    *exploration =
        (Exploration){*plan, program, judge_create(arena, program->stage),
                      .tallies = ARENA_ARRAY(arena, Tally, program->scenario.actions.count),
                      .progress = progress_start(arena)};
    exploration->plan.search.observe = observe;
    exploration->plan.search.context = exploration;
    exploration->search = search_run(arena, exploration->judge, &exploration->plan.search);
    progress_clear(exploration->progress);
    check_was_playable(exploration);
    return exploration;
}

/* Describing */

static void note_actions(Arena *arena, const Exploration *exploration, List *notes) {
    const Scenario *scenario = &exploration->program->scenario;
    for (int i = 0; i < scenario->actions.count; i++) {
        const Action *action = scenario->actions.items[i];
        const Tally *tally = &exploration->tallies[i];
        if (always_fails(tally))
            list_append(arena, notes,
                        arena_format(arena, "Step %s fails in every interleaving: %s (%s).",
                                     action->name, tally->message, tally->sqlstate));
        if (tally->was_left_open)
            list_append(arena, notes,
                        arena_format(arena,
                                     "Session %s leaves a transaction open, which is rolled back "
                                     "and so is not compared.",
                                     scenario_actor(scenario, action->actor)->name));
    }
}

static void note_count(Arena *arena, List *notes, const char *text, int64_t count) {
    if (count > 0)
        list_append(arena, notes, arena_format(arena, "%s: %" PRId64 ".", text, count));
}

void exploration_describe(Arena *arena, const Exploration *exploration, Report *report) {
    const Search *search = exploration->search;
    const SearchOptions *options = &exploration->plan.search;
    List *notes = &report->notes;
    report_add_fact(arena, report, "interleavings", error_format("%" PRId64, search->played));
    if (exploration->retried)
        report_add_fact(arena, report, "needing a retry",
                        error_format("%" PRId64, exploration->retried));
    if (options->shard.count > 1) {
        report_add_fact(arena, report, "shard",
                        error_format("%d/%d", options->shard.index + 1, options->shard.count));
        list_append(arena, notes, "The spec is safe only if every shard is.");
    }
    if (!search->is_exhaustive) {
        report_add_fact(arena, report, "seed", error_format("%" PRIu64, options->seed));
        list_append(arena, notes,
                    arena_format(arena,
                                 "This was a sample of up to %.6g interleavings, so safe is no "
                                 "proof. --seed repeats it, and --limit widens it.",
                                 scenario_count_interleavings(&exploration->program->scenario)));
    }
    note_count(arena, notes, "Further outcomes that went wrong, and are not shown",
               search->groups_left_out);
    note_count(arena, notes,
               "Interleavings left out because a session waits for one that has finished",
               search->stuck);
    note_count(arena, notes,
               "Interleavings with too many serial orders to compare, for which safe is no proof",
               exploration->judge->undecided);
    note_actions(arena, exploration, notes);
}
