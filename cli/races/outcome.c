/* Amounts that are computed on the server, which no result shows and only the tables tell. */
#include "base/error.h"
#include "cli/explore/compare.h"
#include "cli/races/inquiry.h"

static const RecordedTable *find_written_table(const Unit *unit, const char *name, int *step) {
    for (*step = 0; *step < unit->steps.count; ++*step) {
        List writes = unit_statement(unit, *step)->writes;
        for (int i = 0; i < writes.count; i++)
            if (strcmp(((const RowWrite *)writes.items[i])->table->name, name) == 0)
                return ((const RowWrite *)writes.items[i])->table;
    }
    return NULL;
}

static bool is_steady_amount(const Inquiry *inquiry, const RecordedTable *table, const char *name) {
    const char *full_name = error_format("%s.%s", table->name, name);
    for (int i = 0; i < table->columns.count; i++)
        if (strcmp(table_column(table, i)->name, name) == 0)
            return column_is_amount(table_column(table, i)) &&
                   !hash_map_get(&inquiry->victim->unit->generated_columns, full_name) &&
                   !hash_map_get(&inquiry->other->unit->generated_columns, full_name);
    return false;
}

static bool no_serial_order_gives(const Inquiry *inquiry, int table, int column) {
    uint64_t digest = rows_digest_column(inquiry->blank.play->history->tables.items[table], column);
    for (int i = 0; i < SIDE_COUNT; i++)
        if (rows_digest_column(inquiry->serials[i]->history->tables.items[table], column) == digest)
            return false;
    return true;
}

static bool column_holds(const Rows *rows, const char *name, const char *value) {
    for (int column = 0; column < rows->column_count; column++)
        for (int row = 0; texts_equal(rows->columns[column], name) && row < rows->row_count; row++)
            if (texts_equal(rows_cell(rows, row, column), value))
                return true;
    return false;
}

bool inquiry_ends_with(const Inquiry *inquiry, const RowWrite *write, int column) {
    List tables = inquiry->blank.play->history->tables;
    for (int i = 0; i < tables.count; i++)
        if (texts_equal(((const Rows *)tables.items[i])->label, write->table->name))
            return column_holds(tables.items[i], table_column(write->table, column)->name,
                                write->new.items[column]);
    return false;
}

static bool is_faithful(const Play *play) {
    return play->history->is_complete && side_is_faithful(&play->sides[0]) &&
           side_is_faithful(&play->sides[1]);
}

void inquiry_weigh_final_amounts(const Inquiry *inquiry) {
    Race race = inquiry->blank;
    if (!is_faithful(race.play) || !is_faithful(inquiry->serials[0]) ||
        !is_faithful(inquiry->serials[1]))
        return;
    List tables = race.play->history->tables;
    for (int i = 0; i < tables.count; i++) {
        const Rows *rows = tables.items[i];
        const RecordedTable *table =
            find_written_table(inquiry->victim->unit, rows->label, &race.write);
        for (int column = 0; table && column < rows->column_count; column++) {
            if (!is_steady_amount(inquiry, table, rows->columns[column]) ||
                !no_serial_order_gives(inquiry, i, column))
                continue;
            race.kind = RACE_OTHER_AMOUNT;
            race.table = table->name;
            race.column = rows->columns[column];
            inquiry_add_race(inquiry, race);
            return;
        }
    }
}
