#include "cli/explore/search.h"

#include <stdlib.h>

#include "cli/explore/play.h"
#include "cli/explore/shrink.h"

/* Past this many groups, a new one is checked for volatile values only if it is to be shown. */
enum { EAGERLY_CHECKED_GROUPS = 16 };

typedef struct Searcher {
    Arena *arena;
    Judge *judge;
    const SearchOptions *options;
    Search *search;
    HashMap outcomes; /* To their groups. */
    List groups;
    History *history; /* The one in hand. */
    bool has_given_up;
    Tree *tree;
} Searcher;

bool search_samples(const Scenario *scenario, const SearchOptions *options) {
    return scenario_count_interleavings(scenario) / MAXIMUM(options->shard.count, 1) >
           (double)options->limit;
}

/* Grouping */

static void release_history(Searcher *searcher, History *history) {
    for (int i = 0; i < searcher->groups.count; i++) {
        if (((const Group *)searcher->groups.items[i])->history == history)
            return;
    }
    history_free(history);
}

static void free_histories(void *argument) {
    Searcher *searcher = argument;
    release_history(searcher, searcher->history);
    while (searcher->groups.count > 0)
        release_history(searcher,
                        ((Group *)searcher->groups.items[--searcher->groups.count])->history);
}

static HashEntry *entry_for(Searcher *searcher, const Flaw *flaw) {
    return hash_map_insert(&searcher->outcomes, &flaw->outcome, sizeof flaw->outcome);
}

static bool compares_values(const Flaw *flaw) {
    return flaw->kind != FLAW_DEADLOCK && flaw->kind != FLAW_ERROR;
}

static bool has_new_values(Searcher *searcher, List flaws) {
    for (int i = 0; i < flaws.count; i++) {
        const Flaw *flaw = flaws.items[i];
        if (compares_values(flaw) &&
            !hash_map_find(&searcher->outcomes, &flaw->outcome, sizeof flaw->outcome))
            return true;
    }
    return false;
}

static void add_to_group(Searcher *searcher, const Flaw *flaw, bool is_checked) {
    HashEntry *entry = entry_for(searcher, flaw);
    if (!entry->value) {
        entry->value = ARENA_NEW(searcher->arena, Group);
        list_append(searcher->arena, &searcher->groups, entry->value);
    }
    Group *group = entry->value;
    group->count++;
    group->is_checked |= is_checked || !compares_values(flaw);
    History *former = group->history;
    if (!former || shrink_cost(searcher->history) < shrink_cost(former)) {
        group->history = searcher->history;
        group->flaw = flaw;
        release_history(searcher, former);
    }
}

static void judge_and_group(Searcher *searcher) {
    Judge *judge = searcher->judge;
    judge_trim(judge);
    List flaws = judge_history(judge, searcher->history);
    bool checks =
        searcher->groups.count < EAGERLY_CHECKED_GROUPS && has_new_values(searcher, flaws);
    if (checks && judge_look_for_volatile_values(judge, searcher->history))
        flaws = judge_history(judge, searcher->history);
    for (int i = 0; i < flaws.count; i++)
        add_to_group(searcher, flaws.items[i], checks);
}

/* Playing */

static int choose(void *argument, const bool *ready) {
    Searcher *searcher = argument;
    int actor = tree_choose(searcher->tree, ready);
    searcher->has_given_up = actor == CHOOSE_TO_GIVE_UP;
    return actor;
}

/* Returns whether to go on. */
static bool play_one(Searcher *searcher) {
    const SearchOptions *options = searcher->options;
    History *history = play_interleaving(searcher->judge->stage, choose, searcher);
    searcher->history = history;
    bool counts = tree_end_walk(searcher->tree) && !searcher->has_given_up, goes_on = true;
    searcher->search->stuck += counts && !history->is_complete;
    if (counts && history->is_complete) {
        searcher->search->played++;
        goes_on = !options->observe || options->observe(options->context, history);
        if (goes_on)
            judge_and_group(searcher);
    }
    release_history(searcher, history);
    searcher->history = NULL;
    return goes_on;
}

/* Concluding */

/* The history's flaw of this kind, at the same steps if it is a deadlock or an error. */
static const Flaw *find_flaw(Judge *judge, const History *history, Flaw like) {
    List flaws = judge_history(judge, history);
    for (int i = 0; i < flaws.count; i++) {
        const Flaw *flaw = flaws.items[i];
        if (flaw->kind == like.kind && (compares_values(flaw) || flaw->outcome == like.outcome))
            return flaw;
    }
    return NULL;
}

typedef struct Sought {
    Judge *judge;
    Flaw flaw;
} Sought;

/* What remains must give what it gave before. Without that, dropping the step that takes a lock
 * would make a race that the scenario does not have. */
static bool shows_same_flaw(void *argument, const History *best, const History *candidate) {
    const Sought *sought = argument;
    Lens lens = {sought->judge->mask, best->draws};
    for (int i = 0; i < candidate->moves.count; i++) {
        const Move *move = candidate->moves.items[i];
        const Move *before = best->by_action[move->action->id];
        if (move->action->role == ROLE_STEP &&
            lens_digest_move(lens, move) != lens_digest_move(lens, before))
            return false;
    }
    if (sought->flaw.kind == FLAW_INVARIANT &&
        lens_digest_tables(lens, best) != lens_digest_tables(lens, candidate))
        return false;
    return find_flaw(sought->judge, candidate, sought->flaw) != NULL;
}

/* Groups may share a history, so shrinking starts from a replay, if that goes the same way. */
static void shrink_group(Searcher *searcher, Group *group, Sought *sought) {
    Stage *stage = searcher->judge->stage;
    History *original = group->history;
    searcher->history = play_schedule(stage, history_schedule(searcher->arena, original));
    if (searcher->history->is_complete && shows_same_flaw(sought, original, searcher->history)) {
        shrink_history(stage, &searcher->history, shows_same_flaw, sought);
        group->history = searcher->history;
        searcher->history = original;
    }
    release_history(searcher, searcher->history);
    searcher->history = NULL;
}

/* Leaves the flaw NULL if it has turned out to be a false alarm. */
static void settle_group(Searcher *searcher, Group *group) {
    Sought sought = {searcher->judge, *group->flaw};
    if (!group->is_checked)
        judge_look_for_volatile_values(searcher->judge, group->history);
    group->flaw = find_flaw(searcher->judge, group->history, sought.flaw);
    if (group->flaw && searcher->options->shrinks) {
        shrink_group(searcher, group, &sought);
        group->flaw = find_flaw(searcher->judge, group->history, sought.flaw);
    }
}

static int compare_groups(const void *left_item, const void *right_item) {
    const Group *left = *(const Group *const *)left_item;
    const Group *right = *(const Group *const *)right_item;
    int64_t keys[] = {(int64_t)left->flaw->kind - right->flaw->kind,
                      shrink_cost(left->history) - shrink_cost(right->history),
                      right->count - left->count, left->rank - right->rank};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (keys[i] != 0)
            return keys[i] < 0 ? -1 : 1;
    }
    return 0;
}

static void sort_groups(List groups) {
    for (int i = 0; i < groups.count; i++)
        ((Group *)groups.items[i])->rank = i;
    if (groups.count > 1)
        qsort(groups.items, (size_t)groups.count, sizeof *groups.items, compare_groups);
}

/* Groups that differed only in what shrinking has dropped become one. */
static void conclude(Searcher *searcher) {
    Search *search = searcher->search;
    int settled[FLAW_KIND_COUNT] = {0};
    sort_groups(searcher->groups);
    searcher->outcomes = (HashMap){.arena = searcher->arena};
    for (int i = 0; i < searcher->groups.count; i++) {
        Group *group = searcher->groups.items[i];
        if (settled[group->flaw->kind] == searcher->options->most_groups) {
            search->groups_left_out++;
            continue;
        }
        settle_group(searcher, group);
        if (!group->flaw)
            continue;
        HashEntry *entry = entry_for(searcher, group->flaw);
        if (entry->value) {
            ((Group *)entry->value)->count += group->count;
            continue;
        }
        entry->value = group;
        settled[group->flaw->kind]++;
        list_append(searcher->arena, &search->groups, group);
    }
    sort_groups(search->groups);
}

Search *search_run(Arena *arena, Judge *judge, const SearchOptions *options) {
    const Scenario *scenario = judge->stage->scenario;
    bool samples = search_samples(scenario, options);
    Search *search = ARENA_NEW(arena, Search);
    Searcher *searcher = ARENA_NEW(arena, Searcher);
    *searcher = (Searcher){arena, judge, options, search, .outcomes.arena = arena};
    searcher->tree =
        tree_create(arena, scenario->actors.count, options->shard, samples ? &options->seed : NULL);
    arena_on_reset(arena, free_histories, searcher);
    while (!tree_is_exhausted(searcher->tree) &&
           (!samples || search->played + search->stuck < options->limit) && play_one(searcher))
        continue;
    search->is_exhaustive = tree_is_exhausted(searcher->tree);
    conclude(searcher);
    return search;
}
