/* cli/schedule/parse.c: reads schedules and trees, in the spellings that books use. */
#include <ctype.h>
#include <strings.h>

#include "base/error.h"
#include "base/utf8.h"
#include "cli/report/wording.h"
#include "cli/schedule/schedule.h"

enum { LARGEST_NUMBER = 999999, CONTEXT_BYTES = 60, DEEPEST_TREE = MOST_OPERATIONS };

/* The first spelling of an action is the usual one. */
static const struct {
    const char *name;
    Action action;
} spellings[] = {
    {"r", ACTION_READ},      {"w", ACTION_WRITE},      {"c", ACTION_COMMIT},
    {"a", ACTION_ABORT},     {"b", ACTION_BEGIN},      {"sl", ACTION_SHARE},
    {"rl", ACTION_SHARE},    {"xl", ACTION_EXCLUSIVE}, {"wl", ACTION_EXCLUSIVE},
    {"l", ACTION_EXCLUSIVE}, {"d", ACTION_DOWNGRADE},  {"u", ACTION_UNLOCK},
    {"ul", ACTION_UNLOCK},   {"ru", ACTION_UNLOCK},    {"wu", ACTION_UNLOCK},
};

typedef struct Parser {
    Arena *arena;
    const char *text, *next;
    Schedule *schedule;
} Parser;

/* Shows the part of the line around the place, with a caret under it. */
static _Noreturn void reject(const Parser *parser, const char *place, const char *message) {
    Arena *arena = parser->arena;
    const char *start = place;
    while (start > parser->text && start[-1] != '\n' &&
           (place - start < CONTEXT_BYTES || utf8_is_continuation(*start)))
        start--;
    const char *cut = start > parser->text && start[-1] != '\n' ? "…" : "";
    const char *before =
        wording_printable(arena, arena_format(arena, "%s%.*s", cut, (int)(place - start), start));
    const char *after = arena_copy_text(arena, place, strcspn(place, "\r\n"));
    error_raise(&(Error){
        .sqlstate = SQLSTATE_SYNTAX_ERROR,
        .message = message,
        .detail = arena_format(arena, "  %s%s\n  %*s^", before,
                               wording_clip(arena, after, CONTEXT_BYTES / 2),
                               (int)utf8_width(before, strlen(before)), ""),
    });
}

static bool accept_text(Parser *parser, const char *text) {
    if (strncmp(parser->next, text, strlen(text)) != 0)
        return false;
    parser->next += strlen(text);
    return true;
}

static void skip_separators(Parser *parser) {
    do
        parser->next += strspn(parser->next, " \t\r\n,;");
    while (accept_text(parser, "->") || accept_text(parser, "→"));
}

static Action parse_action(Parser *parser) {
    size_t length = 0;
    while (isalpha((unsigned char)parser->next[length]))
        length++;
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (strlen(spellings[i].name) == length &&
            strncasecmp(spellings[i].name, parser->next, length) == 0) {
            parser->next += length;
            return spellings[i].action;
        }
    }
    reject(parser, parser->next, "expected an operation: r, w, c, a, b, sl, xl, d or u");
}

/* A subscript, as copied from a page, will do too. */
static int accept_digit(Parser *parser) {
    const unsigned char *next = (const unsigned char *)parser->next;
    if (isdigit(*next))
        return *parser->next++ - '0';
    if (next[0] != 0xE2 || next[1] != 0x82 || next[2] < 0x80 || next[2] > 0x89)
        return NONE;
    parser->next += 3;
    return next[2] - 0x80;
}

static int parse_transaction(Parser *parser) {
    accept_text(parser, "_");
    const char *start = parser->next;
    int number = 0;
    for (int digit; (digit = accept_digit(parser)) != NONE;) {
        number = number * 10 + digit;
        if (number > LARGEST_NUMBER)
            reject(parser, start, "the transaction's number is too large");
    }
    if (parser->next == start)
        reject(parser, start, "expected the number of a transaction");
    Schedule *schedule = parser->schedule;
    for (int i = 0; i < schedule->transaction_count; i++) {
        if (schedule->numbers[i] == number)
            return i;
    }
    if (schedule->transaction_count == MOST_TRANSACTIONS)
        reject(parser, start,
               error_format("a schedule may have at most %d transactions", MOST_TRANSACTIONS));
    schedule->numbers[schedule->transaction_count] = number;
    schedule->ends[schedule->transaction_count] = NONE;
    return schedule->transaction_count++;
}

static int parse_item(Parser *parser) {
    const char *start = parser->next;
    while (isalnum((unsigned char)*parser->next) || *parser->next == '_')
        parser->next++;
    if (parser->next == start)
        reject(parser, start, "expected the name of an item");
    if (parser->next - start > NAME_MAX_BYTES)
        reject(parser, start, "the item's name is too long");
    const char *name = arena_copy_text(parser->arena, start, (size_t)(parser->next - start));
    List *items = &parser->schedule->items;
    for (int i = 0; i < items->count; i++) {
        if (strcmp(items->items[i], name) == 0)
            return i;
    }
    list_append(parser->arena, items, name);
    return items->count - 1;
}

static int parse_bracketed_item(Parser *parser) {
    parser->next += strspn(parser->next, " ");
    const char *closer = accept_text(parser, "(") ? ")" : accept_text(parser, "[") ? "]" : NULL;
    if (!closer)
        reject(parser, parser->next, "expected \"(\" and an item");
    parser->next += strspn(parser->next, " ");
    int item = parse_item(parser);
    parser->next += strspn(parser->next, " ");
    if (!accept_text(parser, closer))
        reject(parser, parser->next, error_format("expected \"%s\"", closer));
    return item;
}

static char *spell(const Parser *parser, const Operation *operation) {
    size_t usual = 0;
    while (spellings[usual].action != operation->action)
        usual++;
    int number = parser->schedule->numbers[operation->transaction];
    if (operation->item == NONE)
        return arena_format(parser->arena, "%s%d", spellings[usual].name, number);
    return arena_format(parser->arena, "%s%d(%s)", spellings[usual].name, number,
                        (const char *)parser->schedule->items.items[operation->item]);
}

/* A read or write counts, since it takes a lock of its own accord. */
static bool holds_lock(const Schedule *schedule, const Operation *release) {
    for (int i = schedule->count - 1; i >= 0; i--) {
        const Operation *earlier = &schedule->operations[i];
        if (earlier->transaction == release->transaction && earlier->item == release->item)
            return earlier->action != ACTION_UNLOCK;
    }
    return false;
}

/* operation = action ["_"] number ["(" item ")" | "[" item "]"] */
static void parse_operation(Parser *parser) {
    Schedule *schedule = parser->schedule;
    const char *start = parser->next;
    int known_count = schedule->transaction_count;
    Operation operation = {.action = parse_action(parser), .item = NONE};
    operation.transaction = parse_transaction(parser);
    if (operation.action >= ACTION_READ)
        operation.item = parse_bracketed_item(parser);
    operation.text = spell(parser, &operation);

    int number = schedule->numbers[operation.transaction];
    int *end = &schedule->ends[operation.transaction];
    if (*end != NONE)
        reject(parser, start,
               error_format("T%d has already ended, with %s", number,
                            schedule->operations[*end].text));
    if (operation.action == ACTION_BEGIN && operation.transaction < known_count)
        reject(parser, start, error_format("T%d has already begun", number));
    if (operation.action >= ACTION_DOWNGRADE && !holds_lock(schedule, &operation))
        reject(parser, start, error_format("T%d holds no lock on this item", number));
    if (schedule->count == MOST_OPERATIONS)
        reject(parser, start,
               error_format("a schedule may have at most %d operations", MOST_OPERATIONS));
    if (operation.action == ACTION_COMMIT || operation.action == ACTION_ABORT)
        *end = schedule->count;
    schedule->operations[schedule->count++] = operation;
}

Schedule *schedule_parse(Arena *arena, const char *text) {
    Schedule *schedule = ARENA_NEW(arena, Schedule);
    schedule->operations = ARENA_ARRAY(arena, Operation, MOST_OPERATIONS);
    Parser parser = {arena, text, text, schedule};
    skip_separators(&parser);
    do {
        parse_operation(&parser);
        skip_separators(&parser);
    } while (*parser.next);
    schedule->parents = ARENA_ARRAY(arena, int, schedule->items.count + 1);
    for (int i = 0; i < schedule->items.count; i++)
        schedule->parents[i] = i == 0 ? NONE : i - 1;
    return schedule;
}

enum { UNPLACED = NONE - 1 };

/* tree = item ["(" tree... ")"] */
static void parse_subtree(Parser *parser, int parent, int depth) {
    const char *start = parser->next;
    int item = parse_item(parser), *parents = parser->schedule->parents;
    if (parents[item] != UNPLACED)
        reject(parser, start, "this item is in the tree already");
    if (depth > DEEPEST_TREE)
        reject(parser, start, "the tree is too deep");
    parents[item] = parent;
    skip_separators(parser);
    if (!accept_text(parser, "("))
        return;
    for (skip_separators(parser); !accept_text(parser, ")");) {
        if (!*parser->next)
            reject(parser, parser->next, "expected \")\"");
        parse_subtree(parser, item, depth + 1);
    }
    skip_separators(parser);
}

void schedule_parse_tree(Arena *arena, Schedule *schedule, const char *text) {
    size_t most_items = (size_t)schedule->items.count + strlen(text) + 1;
    schedule->parents = ARENA_ARRAY(arena, int, most_items);
    for (size_t i = 0; i < most_items; i++)
        schedule->parents[i] = UNPLACED;
    Parser parser = {arena, text, text, schedule};
    skip_separators(&parser);
    parse_subtree(&parser, NONE, 0);
    if (*parser.next)
        reject(&parser, parser.next, "expected the end, since a tree has one root");
    for (int i = 0; i < schedule->items.count; i++) {
        if (schedule->parents[i] == UNPLACED)
            raise_error(SQLSTATE_SYNTAX_ERROR, "the item %s is not in the tree",
                        (const char *)schedule->items.items[i]);
    }
}
