#include "cli/races/evidence.h"

#include <math.h>
#include <stdlib.h>

#include "cli/races/operands.h"
#include "cli/shell/sql_token.h"

static bool returns_whole_rows(const Recorded *read, const RecordedTable *table) {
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

static bool asks_for_one_row(const UnitStep *step) {
    const char *text = step->statement->text, *after = NULL;
    for (SqlToken token = sql_token_at(text); token.kind != SQL_END; token = sql_token_after(token))
        if (sql_token_is(token, "limit") || sql_token_is(token, "first"))
            after = token.start;
    for (int i = 0; after && i < step->operands.count; i++) {
        const Operand *operand = step->operands.items[i];
        if (text + operand->start > after)
            return texts_equal(operand->value, "1");
    }
    return false;
}

/* Rows that are fetched to be shown: sorted, or whole. One more among them harms nobody. A
 * transaction that picks out whole rows is given the doubt, since it may be counting them. */
static bool is_listing(const UnitStep *step, const RecordedTable *table) {
    const Recorded *read = step->statement;
    if (!recorded_is(read, "SELECT") || !returns_any_column(read, table) || asks_for_one_row(step))
        return false;
    if (recorded_has_word(read, "order"))
        return true;
    return returns_whole_rows(read, table) && table->columns.count > 1 &&
           (!recorded_has_word(read, "where") ||
            (read->cells.count > 0 && step->transaction_start < 0));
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
    if (column->category == 'B' || column->category == 'E' || (!old && column->category != 'S'))
        return STATE_SURELY;
    if (strcasestr(column->name, "status") || strcasestr(column->name, "state"))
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

bool read_is_check(const Unit *unit, int step, const Spoiler *spoiler, const RowWrite *deed) {
    const Recorded *read = unit_statement(unit, step);
    const RowWrite *write = spoiler->write;
    int column = spoiler->column;
    if (column < 0)
        return !is_listing(unit_step(unit, step), write->table);
    if (recorded_uses(read, write->table, column) & USE_TESTED)
        return true;
    Statehood statehood = statehood_of(write, column);
    if (statehood == STATE_NOT || holds_value(deed, write->old.items[column]))
        return false;
    /* Two signs of three: a state, a read that picks it out, and a deed that is more than a log. */
    int signs = (statehood == STATE_SURELY) + !returns_whole_rows(read, write->table) +
                (!write_inserts(deed) || refers_to_row(deed, write));
    return signs >= 2;
}

static double number_in(const RecordedTable *table, List row, int column) {
    return row.items[column] && table_column(table, column)->category == 'N'
               ? strtod(row.items[column], NULL)
               : NAN;
}

bool write_decreases(const RowWrite *write, int column) {
    return number_in(write->table, write->new, column) <
           number_in(write->table, write->old, column);
}

bool increase_reaches_limit(const Recorded *read, const RowWrite *write, int column) {
    const RecordedTable *table = write->table;
    double once = number_in(table, write->new, column);
    double twice = 2 * once - number_in(table, write->old, column);
    for (int i = 0; i < write->old.count; i++) {
        double limit = number_in(table, write->old, i);
        if (i != column && !write_changes(write, i) && column_is_amount(table_column(table, i)) &&
            (recorded_uses(read, table, i) & USE_RETURNED) && once <= limit && limit < twice)
            return true;
    }
    return false;
}
