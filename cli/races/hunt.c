#include "cli/races/hunt.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "cli/progress.h"
#include "cli/races/baseline.h"
#include "cli/races/tell.h"
#include "cli/races/trial.h"
#include "cli/text_file.h"

enum { SECOND_US = 1000000, TROUBLES_SHOWN = 5 };

struct Hunt {
    Arena *arena, *work; /* The second ends with each pair. */
    HuntOptions options;
    HashMap baseline;
    const Address *server;
    Connection *keeper;
    int last_own_pid;
    int64_t deadline_us;

    Report *report;
    Pair pair;             /* That is being played. */
    HashMap found;         /* The fingerprints so far. */
    List troubles;         /* Why something could not be played. */
    List likely, possible; /* Of Finding. */
    int accepted_count, unlisted_count;
    int64_t play_count;
};

Hunt *hunt_prepare(Arena *arena, HuntOptions options) {
    Hunt *hunt = ARENA_NEW(arena, Hunt);
    *hunt = (Hunt){arena, NULL, options, .found = {arena}};
    const char *path = options.baseline_path, *folder = options.save_folder;
    if (path && (!options.updates_baseline || access(path, F_OK) == 0))
        hunt->baseline = baseline_read(arena, path);
    if (folder && ((mkdir(folder, ACCESSPERMS) != 0 && errno != EEXIST) ||
                   access(error_format("%s/.", folder), W_OK) != 0))
        raise_error(SQLSTATE_IO_ERROR, "could not save in the folder %s: %s", folder,
                    strerror(errno));
    return hunt;
}

/* No connection stays open, since the command may want to drop or copy this database. */
void hunt_begin(Hunt *hunt, const Address *server) {
    Arena *arena = arena_create_child(hunt->arena);
    hunt->server = server;
    hunt->last_own_pid = connection_open(arena, server, "races")->pid;
    arena_reset(arena);
}

static void save_spec(Hunt *hunt, const Replay *replay, const Race *race, Finding *finding) {
    Buffer comment = {hunt->work};
    buffer_format(&comment, "Found by weft run --races: %s\n%s", finding->title,
                  finding->description);
    for (int i = 0; i < hunt->options.settings.count; i++)
        buffer_format(&comment, "\nRun this with -c %s",
                      (const char *)hunt->options.settings.items[i]);
    char *name = arena_format(hunt->work, "%s-%s", finding->class_name, finding->fingerprint);
    for (char *space = name; (space = strchr(space, ' '));)
        *space = '-';
    const char *path = arena_format(hunt->arena, "%s/%s.spec", hunt->options.save_folder, name);
    text_file_write(path, race_spec(hunt->work, replay, race, buffer_string(&comment)));
    finding->spec_path = path;
}

static void note_race(Hunt *hunt, const Replay *replay, const Race *race) {
    const char *fingerprint = race_fingerprint(hunt->work, race);
    bool is_likely = race_is_likely(race);
    const char *key = error_format("%s %d", fingerprint, is_likely);
    if (hash_map_get(&hunt->found, key))
        return;
    hash_map_put(&hunt->found, key, hunt);
    if (hash_map_find(&hunt->baseline, fingerprint, strlen(fingerprint))) {
        hunt->accepted_count++;
    } else if (!is_likely && !hunt->options.lists_possible) {
        hunt->unlisted_count++;
    } else {
        Finding *finding = race_tell(hunt->arena, hunt->report, race);
        list_append(hunt->arena, is_likely ? &hunt->likely : &hunt->possible, finding);
        if (hunt->options.save_folder)
            save_spec(hunt, replay, race, finding);
    }
}

static void note_trouble(Hunt *hunt, const char *trouble) {
    for (int i = 0; i < hunt->troubles.count; i++)
        if (strcmp(hunt->troubles.items[i], trouble) == 0)
            return;
    list_append(hunt->arena, &hunt->troubles, arena_copy_string(hunt->arena, trouble));
}

/* Both units are known to replay. */
static bool try_on_copy(Hunt *hunt, const Copy *copy, Pair pair) {
    Replay *replay = replay_open(hunt->work, copy, pair);
    List races = {0};
    bool fits = trial_run(replay, hunt->deadline_us, &races);
    hunt->play_count += replay->stage->plays;
    for (int i = 0; i < races.count; i++)
        note_race(hunt, replay, races.items[i]);
    return fits;
}

static Copy *open_copy(Hunt *hunt, Pair pair) {
    arena_reset(hunt->work);
    return copy_open(hunt->work, hunt->keeper, hunt->server, pair);
}

/* Gives the copy that it used, or NULL if there was no need. */
static const Copy *calibrate(Hunt *hunt, Unit *unit) {
    if (unit->state != UNIT_UNTRIED)
        return NULL;
    unit->state = UNIT_DOES_NOT_REPLAY;
    for (;; unit->needs_everything = true) {
        const Copy *copy = open_copy(hunt, (Pair){unit, unit});
        replay_calibrate(hunt->work, copy, unit);
        if (unit->state == UNIT_REPLAYS)
            return copy;
        if (unit->needs_everything) {
            note_trouble(hunt, unit->trouble);
            return NULL;
        }
    }
}

static void try_pair(void *argument) {
    Hunt *hunt = argument;
    Pair pair = hunt->pair, swapped = {pair.guest, pair.host};
    const Copy *own = calibrate(hunt, pair.host);
    calibrate(hunt, pair.guest);
    if (pair.host->state != UNIT_REPLAYS || pair.guest->state != UNIT_REPLAYS)
        return;
    if (pair.host == pair.guest)
        try_on_copy(hunt, own ? own : open_copy(hunt, pair), pair);
    else if (!try_on_copy(hunt, open_copy(hunt, pair), pair))
        try_on_copy(hunt, open_copy(hunt, swapped), swapped);
}

/* Returns how many were played to their end. */
static int try_pairs(Hunt *hunt, List pairs) {
    Progress *progress = progress_start(hunt->arena);
    hunt->deadline_us =
        clock_monotonic_us() + MINIMUM(hunt->options.budget_seconds, INT32_MAX) * SECOND_US;
    int count = 0;
    while (count < pairs.count && clock_monotonic_us() < hunt->deadline_us) {
        progress_show(progress, "weft: replayed %d of %d pairs, %d likely", count, pairs.count,
                      hunt->likely.count);
        hunt->pair = *(const Pair *)pairs.items[count];
        const Error *error = error_catch(try_pair, hunt);
        if (error &&
            (connection_is_lost(hunt->keeper) || strcmp(error->sqlstate, SQLSTATE_IO_ERROR) == 0))
            error_raise(error);
        if (error)
            note_trouble(hunt, error->message);
        arena_reset(hunt->work);
        count += clock_monotonic_us() < hunt->deadline_us;
    }
    progress_clear(progress);
    return count;
}

static void add_count(Hunt *hunt, const char *name, int64_t count) {
    report_add_fact(hunt->arena, hunt->report, name, error_format("%" PRId64, count));
}

static void add_note(Hunt *hunt, const char *note) {
    list_append(hunt->arena, &hunt->report->notes, arena_copy_string(hunt->arena, note));
}

static void note_omissions(Hunt *hunt, const Recording *recording, int pairs_left) {
    if (recording->statement_count == 0 && !recording->is_full)
        add_note(hunt, "The command sent no statement. Does it connect by PGHOST and PGPORT, or by "
                       "DATABASE_URL?");
    if (recording->is_full)
        add_note(hunt, error_format("The recording was full, and the last %" PRId64 " statements "
                                    "were left out. Raise it with -c weft.record_limit=SIZE.",
                                    recording->dropped_count));
    if (pairs_left)
        add_note(hunt, error_format("Time ran out, and %d pairs were left out. Raise it with "
                                    "--budget SECONDS.",
                                    pairs_left));
    for (int i = 0; i < MINIMUM(hunt->troubles.count, TROUBLES_SHOWN); i++)
        add_note(hunt, error_format("Left out, since it could not be replayed: %s",
                                    (const char *)hunt->troubles.items[i]));
    if (hunt->troubles.count > TROUBLES_SHOWN)
        add_note(hunt, error_format("%d more could not be replayed.",
                                    hunt->troubles.count - TROUBLES_SHOWN));
    if (hunt->unlisted_count)
        add_note(hunt, "--possible lists the races that are only possible.");
}

int hunt_finish(Hunt *hunt, Report *report) {
    Arena *arena = hunt->arena;
    hunt->report = report;
    hunt->keeper = connection_open(arena, hunt->server, "races");
    hunt->work = arena_create_child(arena);
    Recording recording = recording_read(arena, hunt->keeper, hunt->last_own_pid);
    List shapes = units_find(arena, pieces_of(arena, &recording));
    List pairs = pairs_choose(arena, shapes);
    int played = try_pairs(hunt, pairs);

    report->findings = list_copy(arena, hunt->likely);
    list_append_all(arena, &report->findings, hunt->possible);
    add_count(hunt, "statements", recording.statement_count);
    add_count(hunt, "shapes", shapes.count);
    add_count(hunt, "pairs", played);
    add_count(hunt, "replays", hunt->play_count);
    add_count(hunt, "likely", hunt->likely.count);
    add_count(hunt, "possible", hunt->possible.count + hunt->unlisted_count);
    if (hunt->options.baseline_path)
        add_count(hunt, "in the baseline", hunt->accepted_count);
    note_omissions(hunt, &recording, pairs.count - played);
    report->verdict = hunt->likely.count ? "likely race" : "no likely race";
    if (!hunt->options.updates_baseline)
        return hunt->likely.count;
    baseline_extend(arena, hunt->options.baseline_path, report->findings);
    add_note(hunt, error_format("These findings were added to %s.", hunt->options.baseline_path));
    return 0;
}
