/* cli/races/recorded.c: questions about a recorded statement, and its rows and columns. */
#include "cli/races/recording.h"
#include "cli/sql_token.h"

bool name_looks_like_reference(const char *name) {
    const char *end = name + strlen(name);
    return strcmp(name, "id") == 0 || (end - name > 3 && strcmp(end - 3, "_id") == 0) ||
           (end - name > 2 && strcmp(end - 2, "Id") == 0);
}

bool column_is_amount(const RecordedColumn *column) {
    bool counts = column->category == 'N' || column->category == 'A' ||
                  texts_equal(column->type, "json") || texts_equal(column->type, "jsonb");
    return counts && !column->is_unique && !column->refers_to &&
           !name_looks_like_reference(column->name);
}

bool write_changes(const RowWrite *write, int column) {
    return write_updates(write) && column < write->old.count &&
           !texts_equal(write->old.items[column], write->new.items[column]);
}

bool recorded_is(const Recorded *statement, const char *command) {
    return strcmp(statement->command, command) == 0;
}

static const Access *find_access(const Recorded *statement, const RecordedTable *table) {
    for (int i = 0; i < statement->accesses.count; i++) {
        const Access *access = statement->accesses.items[i];
        if (tables_equal(access->table, table))
            return access;
    }
    return NULL;
}

unsigned recorded_uses(const Recorded *statement, const RecordedTable *table, int column) {
    const Access *access = find_access(statement, table);
    if (access && access->table == table)
        return access->uses[column];
    for (int i = 0; access && i < access->table->columns.count; i++)
        if (strcmp(table_column(access->table, i)->name, table_column(table, column)->name) == 0)
            return access->uses[i];
    return 0;
}

bool recorded_read_row(const Recorded *statement, const RowWrite *write) {
    const Access *access = find_access(statement, write->table);
    for (int i = 0; access && i < access->keys.count; i++)
        if (strcmp(access->keys.items[i], write->key) == 0)
            return true;
    return false;
}

bool recorded_read_range(const Recorded *statement, const RecordedTable *table) {
    const Access *access = find_access(statement, table);
    if (!access || !access->is_scanned)
        return false;
    bool tests_key = false, tests_more = false;
    for (int i = 0; i < access->table->columns.count; i++) {
        bool is_tested = access->uses[i] & USE_TESTED;
        bool is_primary = table_column(access->table, i)->is_primary;
        tests_key |= is_tested && is_primary;
        tests_more |= is_tested != is_primary;
    }
    return access->keys.count != 1 || !tests_key || tests_more || statement->cells.count == 1;
}

bool recorded_has_word(const Recorded *statement, const char *word) {
    for (SqlToken token = sql_token_at(statement->text); token.kind != SQL_END;
         token = sql_token_after(token))
        if (sql_token_is(token, word))
            return true;
    return false;
}
