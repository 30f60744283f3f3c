#include "cli/schedule/review.h"

#include "base/buffer.h"
#include "base/hash_map.h"

enum { COLUMN_COUNT = 5 };

typedef struct Row {
    const char *cells[COLUMN_COUNT];
} Row;

static const Row heading = {{"protocol", "waited", "aborted by it", "committed", "serializable"}};

typedef struct Review {
    Arena *arena;
    const Schedule *schedule;
    const ProtocolChoice *protocol;
    const Performance *performance;
} Review;

static const char *names_of(const Review *review, TransactionSet set) {
    Order order = schedule_sort(review->schedule, set);
    return set ? schedule_names(review->arena, review->schedule, order, " ") : "-";
}

static const char *value_of(const Review *review, int write) {
    return write == NONE ? "the initial value" : review->schedule->operations[write].text;
}

static const char *describe_success(const Review *review, int place) {
    const Operation *operation = &review->schedule->operations[place];
    if (script_leaves_out(review->protocol, operation))
        return "is left out";
    if (operation->action == ACTION_READ)
        return arena_format(review->arena, "sees %s",
                            value_of(review, review->performance->view.sources[place]));
    return "done";
}

static const char *describe(const Review *review, const Happening *happening) {
    Arena *arena = review->arena;
    const char *after = happening->has_waited ? "after its wait, " : "";
    int number =
        review->schedule->numbers[review->schedule->operations[happening->place].transaction];
    if (happening->fate == FATE_WAITS)
        return arena_format(arena, "waits for %s", names_of(review, happening->blockers));
    if (happening->fate == FATE_DROPPED)
        return "is not run";
    if (happening->fate == FATE_FAILS)
        return arena_format(arena, "%saborts T%d: %s (%s)", after, number, happening->message,
                            happening->sqlstate);
    return arena_format(arena, "%s%s", after, describe_success(review, happening->place));
}

static void append_happenings(Buffer *text, const Review *review) {
    const Schedule *schedule = review->schedule;
    int width = 0;
    for (int i = 0; i < schedule->count; i++)
        width = MAXIMUM(width, (int)strlen(schedule->operations[i].text));
    for (int i = 0; i < review->performance->happenings.count; i++) {
        const Happening *happening = review->performance->happenings.items[i];
        buffer_format(text, "  %-*s  %s\n", width, schedule->operations[happening->place].text,
                      describe(review, happening));
        for (const char *line = happening->detail; line && *line;) {
            int length = (int)strcspn(line, "\n");
            buffer_format(text, "  %*s    %.*s\n", width, "", length, line);
            line += length + (line[length] == '\n');
        }
    }
}

static void append_finals(Buffer *text, const Review *review) {
    int count = 0;
    for (int item = 0; item < review->schedule->items.count; item++) {
        int write = review->performance->view.finals[item];
        if (write != NONE)
            buffer_format(text, "%s %s",
                          count++ ? "" : "  writes that remain:", value_of(review, write));
    }
    buffer_append_string(text, count ? "\n" : "  no write remains\n");
}

/* Gives the account, and fills in the protocol's row of the table. */
static char *tell(const Review *review, Row *row) {
    Arena *arena = review->arena;
    const Performance *performance = review->performance;
    ViewVerdict verdict = view_serialize(arena, review->schedule, &performance->view);
    const char *answer = verdict.answer == ANSWER_YES  ? "yes"
                         : verdict.answer == ANSWER_NO ? "no"
                                                       : "unknown";
    const char *order = schedule_names(arena, review->schedule, verdict.order, " ");
    if (verdict.answer == ANSWER_YES && *order)
        answer = arena_format(arena, "yes, as %s", order);
    *row = (Row){{review->protocol->name, names_of(review, performance->waited),
                  names_of(review, performance->failed),
                  names_of(review, performance->view.members), answer}};
    Buffer text = {.arena = arena};
    append_happenings(&text, review);
    append_finals(&text, review);
    buffer_format(&text, "  serializable: %s%s%s\n", answer,
                  verdict.answer == ANSWER_YES ? "" : ", ",
                  verdict.answer == ANSWER_YES ? "" : verdict.reason);
    return buffer_string(&text);
}

static void append_table(Buffer *text, const Row *rows, int count) {
    int widths[COLUMN_COUNT] = {0};
    for (int i = 0; i < count; i++) {
        for (int column = 0; column < COLUMN_COUNT - 1; column++)
            widths[column] = MAXIMUM(widths[column], (int)strlen(rows[i].cells[column]) + 2);
    }
    for (int i = 0; i < count; i++) {
        buffer_append_byte(text, '\n');
        for (int column = 0; column < COLUMN_COUNT; column++)
            buffer_format(text, "%-*s", widths[column], rows[i].cells[column]);
    }
    buffer_append_byte(text, '\n');
}

char *review_protocols(Arena *arena, const Address *address, const Schedule *schedule,
                       List protocols) {
    Review review = {arena, schedule_complete(arena, schedule)};
    HashMap names_by_account = {.arena = arena};
    Row *rows = ARENA_ARRAY(arena, Row, protocols.count + 1);
    rows[0] = heading;
    for (int i = 0; i < protocols.count; i++) {
        review.protocol = protocols.items[i];
        review.performance = performance_run(arena, address, review.schedule, review.protocol);
        const char *account = tell(&review, &rows[i + 1]);
        const char *others = hash_map_get(&names_by_account, account);
        hash_map_put(&names_by_account, account,
                     others ? arena_format(arena, "%s, %s", others, review.protocol->name)
                            : review.protocol->name);
    }
    Buffer text = {.arena = arena};
    for (const HashEntry *entry = names_by_account.first; entry; entry = entry->later)
        buffer_format(&text, "\nunder %s:\n%s", (const char *)entry->value, entry->key);
    if (names_by_account.count > 1)
        append_table(&text, rows, protocols.count + 1);
    return buffer_string(&text);
}
