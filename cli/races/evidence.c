#include "cli/races/evidence.h"

#include <math.h>
#include <stdlib.h>

#include "cli/races/operands.h"
#include "cli/sql_token.h"

bool returns_whole_rows(const Recorded *read, const RecordedTable *table) {
    for (int i = 0; i < table->columns.count; i++)
        if (*table_column(table, i)->name && !(recorded_uses(read, table, i) & USE_RETURNED))
            return false;
    return true;
}

static bool returns_any_column(const Recorded *read, const RecordedTable *table) {
    for (int i = 0; i < table->columns.count; i++)
        if (recorded_uses(read, table, i) & USE_RETURNED)
            return true;
    return false;
}

/* The count of its LIMIT or FETCH, or NULL. */
static const char *row_limit_of(const UnitStep *step) {
    const char *text = step->statement->text, *after = NULL;
    for (SqlToken token = sql_token_at(text); token.kind != SQL_END; token = sql_token_after(token))
        if (sql_token_is(token, "limit") || sql_token_is(token, "fetch"))
            after = token.start;
    for (int i = 0; after && i < step->operands.count; i++) {
        const Operand *operand = step->operands.items[i];
        if (text + operand->start > after)
            return operand->value;
    }
    return after && recorded_has_word(step->statement, "only") ? "1" : NULL;
}

/* Rows that are fetched to be shown, where one more among them harms nobody. Rows that are picked
 * out just before a write, or in its transaction, may be counted or searched instead. */
static bool is_listing(const Unit *unit, int index, const RecordedTable *table) {
    const UnitStep *step = unit_step(unit, index);
    const Recorded *read = step->statement;
    const char *limit = row_limit_of(step);
    if (!recorded_is(read, "SELECT") || !returns_any_column(read, table) || texts_equal(limit, "1"))
        return false;
    bool is_whole = returns_whole_rows(read, table), is_filtered = recorded_has_word(read, "where");
    bool is_in_transaction = step->transaction_start >= 0;
    if (recorded_has_word(read, "order"))
        return limit || is_whole || (read->width > 1 && !(is_filtered && is_in_transaction));
    bool leads_to_write = is_in_transaction || (index + 1 < unit->steps.count &&
                                                unit_statement(unit, index + 1)->writes.count);
    return is_whole && table->columns.count > 1 &&
           (!is_filtered || (read->cells.count > 0 && !leads_to_write));
}

static bool is_named_like(const RecordedColumn *column, const char *const *words) {
    while (*words && !strcasestr(column->name, *words))
        words++;
    return *words != NULL;
}

static bool is_yes_or_no(const char *text) {
    static const char *const words[] = {"y", "n", "yes", "no", "t", "f", "true", "false"};
    for (size_t i = 0; text && i < COUNT_OF(words); i++)
        if (strcasecmp(text, words[i]) == 0)
            return true;
    return false;
}

/* Such as "paid" or "IN_PROGRESS". */
static bool is_state_word(const char *text) {
    enum { LONGEST = 24 };
    size_t length = text ? strlen(text) : 0;
    return length > 0 && length <= LONGEST &&
           (strspn(text, "abcdefghijklmnopqrstuvwxyz_-") == length ||
            strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == length);
}

/* How sure it is that a column says which state a row is in, and is not just some of its data. */
typedef enum Statehood { STATE_NOT, STATE_PERHAPS, STATE_SURELY } Statehood;

static Statehood statehood_of(const RowWrite *write, int index) {
    const char *old = write->old.items[index], *new = write->new.items[index];
    const RecordedColumn *column = table_column(write->table, index);
    /* A stamp that every visit renews is null too, before the first. */
    if (column->category == 'D' &&
        is_named_like(column, (const char *[]){"last", "updated", "modified", NULL}))
        return STATE_NOT;
    if (column->category == 'B' || column->category == 'E' || (!old && column->category != 'S') ||
        (is_yes_or_no(old) && is_yes_or_no(new)) ||
        is_named_like(column, (const char *[]){"status", "state", NULL}))
        return STATE_SURELY;
    return column->category == 'S' && (!old || (is_state_word(old) && is_state_word(new)))
               ? STATE_PERHAPS
               : STATE_NOT;
}

/* An old value that is written somewhere, as in a log of changes, was wanted as data. */
static bool holds_value(const RowWrite *deed, const char *value) {
    for (int i = 0; value && write_inserts(deed) && i < deed->new.count; i++)
        if (table_column(deed->table, i)->category == 'S' && texts_equal(deed->new.items[i], value))
            return true;
    return false;
}

static bool refers_to_row(const RowWrite *deed, const RowWrite *row) {
    char key_category = 0;
    for (int i = 0; i < row->table->columns.count; i++)
        if (table_column(row->table, i)->is_primary)
            key_category = table_column(row->table, i)->category;
    for (int i = 0; i < deed->new.count; i++) {
        const RecordedColumn *column = table_column(deed->table, i);
        bool may_refer = column->refers_to
                             ? texts_equal(column->refers_to, row->table->name)
                             : column->category == key_category && !column->is_unique &&
                                   !column_is_amount(column) && strcmp(column->name, "id") != 0;
        if (may_refer && texts_equal(deed->new.items[i], row->key))
            return true;
    }
    return false;
}

static double number_in(const RecordedTable *table, List row, int column) {
    return row.items[column] && table_column(table, column)->category == 'N'
               ? strtod(row.items[column], NULL)
               : NAN;
}

/* A counter that is asked for by itself stands for a count of the rows that it goes up with. */
static bool asks_for_counter(const Recorded *read, const RowWrite *write, int column) {
    const RecordedTable *table = write->table;
    return read->width == 1 && column_is_amount(table_column(table, column)) &&
           number_in(table, write->new, column) == number_in(table, write->old, column) + 1;
}

bool read_is_check(const Unit *unit, int step, const Spoiler *spoiler, const RowWrite *deed) {
    const Recorded *read = unit_statement(unit, step);
    const RowWrite *write = spoiler->write;
    int column = spoiler->column;
    if (column < 0)
        return !is_listing(unit, step, write->table);
    if ((recorded_uses(read, write->table, column) & USE_TESTED) ||
        (write_inserts(deed) && asks_for_counter(read, write, column)))
        return true;
    Statehood statehood = statehood_of(write, column);
    if (statehood == STATE_NOT || holds_value(deed, write->old.items[column]))
        return false;
    /* Two signs of three: a state, a read that picks it out, and a deed that is more than a log. */
    int signs = (statehood == STATE_SURELY) + !returns_whole_rows(read, write->table) +
                (!write_inserts(deed) || refers_to_row(deed, write));
    return signs >= 2;
}

bool write_decreases(const RowWrite *write, int column) {
    return number_in(write->table, write->new, column) <
           number_in(write->table, write->old, column);
}

static double number_after_two(const RowWrite *write, int column) {
    return 2 * number_in(write->table, write->new, column) -
           number_in(write->table, write->old, column);
}

bool decrease_reaches_zero(const RowWrite *write, int column) {
    return number_in(write->table, write->new, column) >= 0 && number_after_two(write, column) < 0;
}

/* Test rows are full of ones, so a one that is merely loaded with the rest needs a name too. */
static bool may_be_limit(const Recorded *read, const RowWrite *write, int column) {
    return number_in(write->table, write->old, column) != 1 ||
           !returns_whole_rows(read, write->table) ||
           is_named_like(table_column(write->table, column),
                         (const char *[]){"max", "limit", "cap", "quota", "total", NULL});
}

bool increase_reaches_limit(const Recorded *read, const RowWrite *write, int column) {
    const RecordedTable *table = write->table;
    double once = number_in(table, write->new, column), twice = number_after_two(write, column);
    for (int i = 0; i < write->old.count; i++) {
        double limit = number_in(table, write->old, i);
        if (i != column && !write_changes(write, i) && column_is_amount(table_column(table, i)) &&
            (recorded_uses(read, table, i) & USE_RETURNED) && once <= limit && limit < twice &&
            may_be_limit(read, write, i))
            return true;
    }
    return false;
}

bool write_changes_only_numbers(const RowWrite *write, int column) {
    static const char numerals[] = "-.0123456789";
    const char *old = write->old.items[column], *new = write->new.items[column];
    for (; old && new; old++, new ++) {
        old += strspn(old, numerals);
        new += strspn(new, numerals);
        if (!*old || *old != *new)
            return *old == *new;
    }
    return false;
}
