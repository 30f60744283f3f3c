#include "cli/explore/query.h"

#include "base/error.h"
#include "cli/explore/patience.h"

enum { BOOLEAN_OID = 16 };

const char *query_try(Arena *arena, Connection *connection, const char *sql, List *results) {
    connection_send(connection, sql);
    patience_await(connection);
    const char *failure = NULL;
    for (Reply *reply; (reply = connection_take_reply(connection)); reply_free(reply)) {
        if (reply->kind != REPLY_RESULT)
            continue;
        if (PQresultStatus(reply->result) == PGRES_FATAL_ERROR)
            failure = arena_copy_string(arena, PQresultErrorMessage(reply->result));
        else if (results)
            list_append(arena, results, rows_from_result(arena, reply->result));
    }
    if (failure && connection_in_transaction(connection))
        PQclear(PQexec(connection->link, "ROLLBACK"));
    return failure;
}

List query_run(Arena *arena, Connection *connection, const char *what, const char *sql) {
    List results = {0};
    const char *failure = query_try(arena, connection, sql, &results);
    if (failure)
        raise_error(SQLSTATE_DATA_EXCEPTION, "%s failed: %s", what, failure);
    return results;
}

const Rows *query_rows(Arena *arena, Connection *connection, const char *what, const char *sql) {
    return list_last(query_run(arena, connection, what, sql));
}

bool query_test(Arena *arena, Connection *connection, const char *what, const char *sql) {
    const Rows *rows = query_rows(arena, connection, what, sql);
    if (rows->column_count != 1 || rows->types[0] != BOOLEAN_OID || rows->row_count > 1)
        raise_error(SQLSTATE_DATATYPE_MISMATCH, "%s must give one boolean", what);
    return rows->row_count == 1 && rows->cells[0] && rows->cells[0][0] == 't';
}
