#include "cli/shell/lookup.h"

#include "base/error.h"

static PGconn *choose_link(Shell *shell) {
    const Session *session = shell->sessions.items[0];
    bool idle = !session->sql && PQtransactionStatus(session->connection->link) == PQTRANS_IDLE;
    return idle ? session->connection->link : shell_observer(shell)->link;
}

const PGresult *lookup_rows(Shell *shell, const char *sql, int count,
                            const char *const *parameters) {
    PGconn *link = choose_link(shell);
    PQclear(PQexec(link, "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '1s'"));
    const PGresult *rows = result_keep(
        shell->scratch, PQexecParams(link, sql, count, NULL, parameters, NULL, NULL, 0));
    PQclear(PQexec(link, "ROLLBACK"));
    if (PQresultStatus(rows) == PGRES_TUPLES_OK)
        return rows;
    const char *reason = PQresultErrorField(rows, PG_DIAG_MESSAGE_PRIMARY);
    raise_error(PQstatus(link) == CONNECTION_OK ? SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE
                                                : SQLSTATE_CONNECTION_FAILURE,
                "could not read the catalog: %s", reason ? reason : "the connection was lost");
}
