#include "cli/shell/replies.h"

#include "base/clock.h"
#include "base/error.h"
#include "cli/tone.h"

enum { ABBREVIATED_BYTES = 60 };

const char *replies_abbreviate(Arena *arena, const char *sql) {
    Buffer text = {.arena = arena};
    for (; *sql && (text.length < ABBREVIATED_BYTES || (*sql & 0xC0) == 0x80); sql++) {
        if ((unsigned char)*sql > ' ')
            buffer_append_byte(&text, *sql);
        else if (text.length > 0 && text.bytes[text.length - 1] != ' ')
            buffer_append_byte(&text, ' ');
    }
    buffer_append_string(&text, *sql ? "..." : "");
    return buffer_string(&text);
}

static const char *label_of(const Session *session) {
    return session->labelled ? session->connection->name : NULL;
}

static bool is_error(const Reply *reply) {
    return reply->kind == REPLY_RESULT && PQresultStatus(reply->result) == PGRES_FATAL_ERROR;
}

const char *replies_sqlstate(const Session *session) {
    for (const Reply *reply = session->connection->first_reply; reply; reply = reply->next) {
        if (is_error(reply))
            return PQresultErrorField(reply->result, PG_DIAG_SQLSTATE);
    }
    return NULL;
}

/* Rows from RETURNING are followed by their command's tag; a query's rows speak for themselves. */
static bool tag_follows_rows(const char *tag) {
    static const char *const verbs[] = {"INSERT", "UPDATE", "DELETE", "MERGE"};
    for (size_t i = 0; i < COUNT_OF(verbs); i++) {
        if (strncmp(tag, verbs[i], strlen(verbs[i])) == 0)
            return true;
    }
    return false;
}

static void show_result(const Shell *shell, const Session *session, PGresult *result) {
    Buffer text = {.arena = session->arena};
    const char *tag = PQcmdStatus(result);
    bool has_rows = PQresultStatus(result) == PGRES_TUPLES_OK;
    if (has_rows && !shell->silent)
        table_format(&text, result, shell->style);
    if (*tag && !shell->quiet && !session->copied_out && (!has_rows || tag_follows_rows(tag)))
        buffer_format(&text, "%s\n", tag);
    tone_write_lines(stdout, label_of(session), TONE_PLAIN, buffer_string(&text));
}

static void show_reply(Shell *shell, Session *session, const Reply *reply) {
    if (is_error(reply)) {
        tone_write_lines(stderr, label_of(session), TONE_ERROR,
                         arena_format(session->arena, "%s%s", session->origin,
                                      PQresultErrorMessage(reply->result)));
        shell->failed = true;
        shell->stopping |= shell->stop_on_error && !shell->interactive;
        session->entry->failed = true;
        const char *sqlstate = PQresultErrorField(reply->result, PG_DIAG_SQLSTATE);
        session->has_lost_deadlock |= sqlstate && strcmp(sqlstate, SQLSTATE_DEADLOCK_DETECTED) == 0;
    } else if (reply->kind == REPLY_RESULT) {
        show_result(shell, session, reply->result);
    } else if (reply->kind == REPLY_NOTICE) {
        tone_write_lines(stderr, label_of(session), TONE_PLAIN, reply->text);
    } else {
        session->copied_out = true;
        if (shell->silent)
            return;
        if (label_of(session))
            tone_write_lines(stdout, label_of(session), TONE_PLAIN, reply->text);
        else
            fwrite(reply->text, 1, reply->length, stdout);
    }
}

static void show_notifications(const Shell *shell, const Session *session) {
    for (PGnotify *notification; (notification = PQnotifies(session->connection->link));) {
        tone_write_lines(stdout, label_of(session), TONE_PLAIN,
                         error_format("notification \"%s\" with payload \"%s\" from %s",
                                      notification->relname, notification->extra,
                                      shell_process_name(shell, notification->be_pid)));
        PQfreemem(notification);
    }
}

static void end_statement(Shell *shell, Session *session) {
    if (shell->timing)
        tone_write_lines(stdout, label_of(session), TONE_PLAIN,
                         error_format("Time: %.3f ms",
                                      (double)(clock_monotonic_us() - session->start_us) / 1000));
    session->entry->leaves_transaction_open = connection_in_transaction(session->connection);
    session->sql = NULL;
    session->waiting = session->copied_out = false;
    arena_reset(session->arena);
    list_remove_at(&shell->under_way, list_find(shell->under_way, session));
}

void replies_show(Shell *shell, Session *session) {
    Connection *connection = session->connection;
    if (session->waiting && (!connection->busy || connection->copying_in)) {
        tone_write_lines(
            stdout, label_of(session), TONE_WAITING,
            error_format("resumed %s", replies_abbreviate(session->arena, session->sql)));
        session->waiting = false;
    }
    for (Reply *reply; (reply = connection_take_reply(connection)); reply_free(reply))
        show_reply(shell, session, reply);
    show_notifications(shell, session);
    if (session->sql && !connection->busy)
        end_statement(shell, session);
}
