#include "cli/races/recording.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/hash_map.h"

typedef struct Reader {
    Arena *arena;
    Recording recording;
    HashMap tables, statements, connections; /* By their numbers, as text. */
    PGresult *result;
    int row, next_field;
} Reader;

static const char *peek_field(Reader *reader) {
    int field = reader->next_field++;
    return PQgetisnull(reader->result, reader->row, field)
               ? NULL
               : PQgetvalue(reader->result, reader->row, field);
}

static char *take_text(Reader *reader) {
    return arena_copy_string(reader->arena, peek_field(reader));
}

static int64_t take_number(Reader *reader) {
    const char *text = peek_field(reader);
    return text ? strtoll(text, NULL, 10) : 0;
}

static bool take_truth(Reader *reader) {
    return texts_equal(peek_field(reader), "t");
}

static const char *take_table_name(Reader *reader) {
    static const char usual_schema[] = "public.";
    const char *name = take_text(reader);
    return name && strncmp(name, usual_schema, strlen(usual_schema)) == 0
               ? name + strlen(usual_schema)
               : name;
}

/* One dimension of text, which is unquoted where it lies. */
static List take_array(Reader *reader) {
    List elements = {0};
    char *next = take_text(reader);
    if (!next || next[1] == '}')
        return elements;
    for (char separator = *next++; separator != '}';) {
        bool is_quoted = *next == '"';
        char *start = next += is_quoted, *end = start;
        while (is_quoted ? *next != '"' : !strchr(",}", *next)) {
            next += *next == '\\';
            *end++ = *next++;
        }
        next += is_quoted;
        separator = *next++;
        *end = '\0';
        list_append(reader->arena, &elements,
                    !is_quoted && strcmp(start, "NULL") == 0 ? NULL : start);
    }
    return elements;
}

static void *find_or_add(Reader *reader, HashMap *map, size_t size) {
    const char *number = peek_field(reader);
    HashEntry *entry = hash_map_insert(map, number, strlen(number));
    if (!entry->value)
        entry->value = arena_zeroed(reader->arena, size);
    return entry->value;
}

static void read_column(Reader *reader) {
    RecordedTable *table = find_or_add(reader, &reader->tables, sizeof *table);
    RecordedColumn *column = ARENA_NEW(reader->arena, RecordedColumn);
    table->name = take_table_name(reader);
    column->name = take_text(reader);
    column->type = take_text(reader);
    column->category = *peek_field(reader);
    column->is_primary = take_truth(reader);
    column->is_unique = take_truth(reader);
    column->refers_to = take_table_name(reader);
    list_append(reader->arena, &table->columns, column);
}

static void read_statement(Reader *reader) {
    Recorded *statement = find_or_add(reader, &reader->statements, sizeof *statement);
    list_append(reader->arena, find_or_add(reader, &reader->connections, sizeof(List)), statement);
    reader->recording.statement_count++;
    reader->next_field = 0;
    statement->id = take_number(reader);
    statement->pid = (int)take_number(reader);
    statement->transaction = take_number(reader);
    statement->is_committed = take_truth(reader);
    statement->session_locks = (int)take_number(reader);
    statement->changes_schema = take_truth(reader);
    statement->isolation = take_text(reader);
    statement->settings = take_text(reader);
    statement->command = take_text(reader);
    statement->savepoint = take_text(reader);
    statement->text = take_text(reader);
    statement->parameters = take_array(reader);
    statement->parameter_types = take_array(reader);
    statement->tag = take_text(reader);
    statement->sqlstate = take_text(reader);
    statement->width = (int)take_number(reader);
    statement->cells = take_array(reader);
}

/* The recording may have filled up before the statement itself was added. */
static Recorded *take_statement(Reader *reader) {
    return hash_map_get(&reader->statements, peek_field(reader));
}

static void read_access(Reader *reader) {
    Recorded *statement = take_statement(reader);
    if (!statement)
        return;
    Access *access = ARENA_NEW(reader->arena, Access);
    access->table = hash_map_get(&reader->tables, peek_field(reader));
    access->is_scanned = take_truth(reader);
    access->is_locked = take_truth(reader);
    access->keys = take_array(reader);
    access->value_positions = take_array(reader);
    access->value_columns = take_array(reader);
    access->uses = ARENA_ARRAY(reader->arena, uint8_t, access->table->columns.count);
    for (unsigned use = USE_RETURNED; use <= USE_ADJUSTED; use *= 2) {
        List numbers = take_array(reader);
        for (int i = 0; i < numbers.count; i++)
            access->uses[strtol(numbers.items[i], NULL, 10) - 1] |= use;
    }
    list_append(reader->arena, &statement->accesses, access);
}

static void read_write(Reader *reader) {
    Recorded *statement = take_statement(reader);
    if (!statement)
        return;
    RowWrite *write = ARENA_NEW(reader->arena, RowWrite);
    write->table = hash_map_get(&reader->tables, peek_field(reader));
    write->key = take_text(reader);
    write->old = take_array(reader);
    write->new = take_array(reader);
    list_append(reader->arena, &statement->writes, write);
}

static const struct {
    const char *query;
    void (*read_row)(Reader *);
} views[] = {
    {"SELECT table_id, table_name, coalesce(column_name, ''), type, category, is_primary, "
     "is_unique, refers_to FROM weft.recorded_columns ",
     read_column},
    {"SELECT id, pid, transaction, transaction IN (TABLE weft.recorded_commits), session_locks, "
     "changes_schema, isolation, settings, command, savepoint, statement, parameters, "
     "parameter_types, tag, sqlstate, result_width, result FROM weft.recorded_statements "
     "WHERE pid > %d AND pid <> pg_backend_pid()",
     read_statement},
    {"SELECT statement, table_id, is_scanned, is_locked, keys, value_positions, value_columns, "
     "returned, tested, assigned, adjusted FROM weft.recorded_accesses "
     "WHERE table_id IN (SELECT table_id FROM weft.recorded_columns)",
     read_access},
    {"SELECT statement, table_id, key, old_values, new_values FROM weft.recorded_writes "
     "WHERE table_id IN (SELECT table_id FROM weft.recorded_columns)",
     read_write},
};

static int64_t query_number(Connection *connection, const char *sql) {
    PGresult *result = connection_query(connection, sql, 0, NULL);
    int64_t number = strtoll(PQgetvalue(result, 0, 0), NULL, 10);
    PQclear(result);
    return number;
}

Recording recording_read(Arena *arena, Connection *connection, int last_own_pid) {
    Reader reader = {arena, .tables = {arena}, .statements = {arena}, .connections = {arena}};
    /* Of the statements that it has dropped by then, the last two are ours. */
    reader.recording.is_full =
        query_number(connection, "SELECT (NOT is_recording)::int FROM weft.recording_status");
    reader.recording.dropped_count =
        query_number(connection, "SELECT greatest(statements_dropped - 2, 0), weft.end_recording() "
                                 "FROM weft.recording_status");
    for (size_t i = 0; i < COUNT_OF(views); i++) {
        reader.result =
            connection_query(connection, error_format(views[i].query, last_own_pid), 0, NULL);
        for (reader.row = 0; reader.row < PQntuples(reader.result); reader.row++) {
            reader.next_field = 0;
            views[i].read_row(&reader);
        }
        PQclear(reader.result);
    }
    for (const HashEntry *entry = reader.connections.first; entry; entry = entry->later)
        list_append(arena, &reader.recording.connections, entry->value);
    return reader.recording;
}
