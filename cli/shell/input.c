#include "cli/shell/input.h"

#include <errno.h>
#include <stdlib.h>

#include "base/error.h"
#include "cli/shell/backslash.h"
#include "cli/sql_token.h"
#include "cli/text_file.h"

enum { SCRIPT_MAX_DEPTH = 32 };

typedef struct Request {
    Shell *shell;
    Input *input;
    const char *session, *text;
} Request;

static bool copies_from_stdin(const char *sql) {
    SqlToken token = sql_token_at(sql);
    if (!sql_token_is(token, "copy") || sql_token_is(sql_token_after(token), "("))
        return false;
    while (token.kind != SQL_END && !sql_token_is(token, "from"))
        token = sql_token_after(token);
    return sql_token_is(sql_token_after(token), "stdin");
}

static void execute(void *argument) {
    const Request *request = argument;
    Input *input = request->input;
    bool data_follows = input->path && copies_from_stdin(request->text);
    input->skipping_data |= data_follows; /* Beforehand, because sending may raise. */
    shell_execute(request->shell, request->session, request->text);
    const char *name = request->session ? request->session : MAIN_SESSION;
    if (data_follows && shell_find_session(request->shell, name)->sql)
        input->skipping_data = false;
}

static void run_backslash(void *argument) {
    const Request *request = argument;
    backslash_run(request->shell, request->text);
}

static void end_copy(void *argument) {
    const Request *request = argument;
    Session *session = shell_copying_session(request->shell);
    session->entry->repeatable = false;
    connection_end_copy(session->connection, NULL);
    shell_settle(request->shell, session);
}

static void attempt(Input *input, int line, void (*body)(void *), const char *text) {
    Shell *shell = input->shell;
    char origin[1024] = "";
    if (input->path)
        snprintf(origin, sizeof origin, "%s:%d: ", input->path, line);
    const char *outer = shell->origin;
    shell->origin = origin;
    shell_attempt(shell, body,
                  &(Request){shell, input, *input->session ? input->session : NULL, text});
    shell->origin = outer;
}

static bool must_stop(Shell *shell) {
    shell->interrupted |= shell_take_interrupt();
    return shell->stopping || shell->interrupted;
}

/* Statements */

static void run_statement(Input *input, size_t end) {
    const char *start = input->text.bytes + input->statement.start;
    const char *sql = arena_copy_text(input->shell->scratch, start, end - input->statement.start);
    int line = input->statement.line;
    input->statement = (struct Gathered){0};
    input->after_prefix = false;
    attempt(input, line, execute, sql);
}

/* A command runs to the end of its line, and is cut out of any statement around it. */
static void take_command(Input *input) {
    char *command = input->text.bytes + input->scanned;
    input->text.bytes[input->text.length - 1] = '\0';
    input->text.length = input->scanned;
    attempt(input, input->line, run_backslash, command);
    buffer_append_byte(&input->text, '\n');
    buffer_string(&input->text);
}

/* prefix = word ":", where "::" would be a cast */
static bool take_prefix(Input *input, SqlToken token) {
    const char *after = token.start + token.length;
    if (token.kind != SQL_WORD || after[0] != ':' || after[1] == ':' ||
        token.length > NAME_MAX_BYTES)
        return false;
    snprintf(input->session, sizeof input->session, "%.*s", (int)token.length, token.start);
    input->after_prefix = true;
    input->scanned++;
    return true;
}

/* A function body in BEGIN ATOMIC ... END has semicolons, and CASE shares its END. */
static void track_nesting(struct Gathered *statement, SqlToken token) {
    if (sql_token_is(token, "("))
        statement->parentheses++;
    else if (sql_token_is(token, ")") && statement->parentheses > 0)
        statement->parentheses--;
    else if (statement->blocks > 0)
        statement->blocks += sql_token_is(token, "case") - sql_token_is(token, "end");
    else if (statement->after_begin && sql_token_is(token, "atomic"))
        statement->blocks = 1;
    statement->after_begin = sql_token_is(token, "begin");
}

static void take_token(Input *input, SqlToken token) {
    struct Gathered *statement = &input->statement;
    input->scanned += token.length;
    if (token.kind == SQL_SPACE || token.kind == SQL_COMMENT)
        return;
    bool ends = sql_token_is(token, ";") && statement->parentheses == 0 && statement->blocks == 0;
    if (!statement->started && (ends || take_prefix(input, token)))
        return;
    if (!statement->started)
        *statement = (struct Gathered){
            .started = true, .start = input->scanned - token.length, .line = input->line};
    track_nesting(statement, token);
    if (ends)
        run_statement(input, input->scanned);
}

bool input_is_pending(const Input *input) {
    return input->statement.started || input->after_prefix || input->scanned < input->text.length;
}

void input_discard(Input *input) {
    buffer_free(&input->text);
    *input = (Input){.shell = input->shell,
                     .path = input->path,
                     .line = input->line,
                     .skipping_data = input->skipping_data};
}

static void feed_copy_data(Input *input, Connection *connection, const char *line) {
    if (strcmp(line, "\\.") == 0) {
        attempt(input, input->line, end_copy, NULL);
        return;
    }
    /* A failure shows when the copy is ended. */
    PQputCopyData(connection->link, line, (int)strlen(line));
    PQputCopyData(connection->link, "\n", 1);
}

void input_feed(Input *input, const char *line) {
    input->line++;
    if (input->skipping_data) {
        input->skipping_data = strcmp(line, "\\.") != 0;
        return;
    }
    const Session *copying = shell_copying_session(input->shell);
    if (copying) {
        feed_copy_data(input, copying->connection, line);
        return;
    }
    buffer_append_string(&input->text, line);
    buffer_append_byte(&input->text, '\n');
    buffer_string(&input->text);
    while (!must_stop(input->shell)) {
        SqlToken token = sql_token_at(input->text.bytes + input->scanned);
        if (token.kind == SQL_END || token.kind == SQL_UNFINISHED)
            break;
        if (sql_token_is(token, "\\"))
            take_command(input);
        else
            take_token(input, token);
    }
    if (!input_is_pending(input) || must_stop(input->shell))
        input_discard(input);
}

void input_finish(Input *input) {
    /* An unfinished quote or comment is sent too, for the server to say what is wrong. */
    if (!input->statement.started && input->scanned < input->text.length)
        input->statement =
            (struct Gathered){.started = true, .start = input->scanned, .line = input->line};
    if (input->statement.started && !must_stop(input->shell))
        run_statement(input, input->text.length - 1);
    input_discard(input);
}

/* Scripts */

typedef struct Script {
    Input input;
    FILE *file;
    const char *name;
    char *line;
    size_t capacity;
    bool copy_from_stdin; /* COPY takes its data from there, rather than from the script. */
} Script;

static bool feed_next_line(Script *script, FILE *file) {
    ssize_t length = getline(&script->line, &script->capacity, file);
    if (length < 0 && ferror(file) && errno != EINTR)
        raise_error(SQLSTATE_IO_ERROR, "could not read \"%s\": %s", script->name, strerror(errno));
    if (length < 0)
        return false;
    char *line = script->line;
    if (strlen(line) < (size_t)length)
        text_reject_zero_byte(script->name, script->input.line + 1);
    if (script->input.line == 0)
        line += text_byte_order_mark_length(line);
    line[strcspn(text_drop_carriage_returns(line), "\n")] = '\0';
    input_feed(&script->input, line);
    return true;
}

static void finish_copy(Script *script) {
    Shell *shell = script->input.shell;
    bool more = script->copy_from_stdin;
    while (more && shell_copying_session(shell) && !must_stop(shell))
        more = feed_next_line(script, stdin);
    Session *copying = shell_copying_session(shell);
    if (copying && must_stop(shell))
        shell_cancel(shell, copying);
    else if (copying)
        input_feed(&script->input, "\\.");
}

static void read_script(void *argument) {
    Script *script = argument;
    while (!must_stop(script->input.shell) && feed_next_line(script, script->file)) {
        if (script->copy_from_stdin)
            finish_copy(script);
    }
    input_finish(&script->input);
    finish_copy(script);
}

static void run_script(Script *script) {
    Shell *shell = script->input.shell;
    const char *origin = shell->origin;
    shell->script_depth++;
    const Error *error = error_catch(read_script, script);
    shell->script_depth--;
    shell->origin = origin;
    input_discard(&script->input);
    free(script->line);
    if (script->file != stdin)
        fclose(script->file);
    if (error)
        error_raise(error);
}

void input_run_file(Shell *shell, const char *path) {
    if (shell->script_depth >= SCRIPT_MAX_DEPTH)
        raise_error(SQLSTATE_STATEMENT_TOO_COMPLEX, "scripts are nested more than %d deep",
                    SCRIPT_MAX_DEPTH);
    bool is_stdin = strcmp(path, "-") == 0;
    FILE *file = is_stdin ? stdin : fopen(path, "re");
    if (!file)
        raise_error(SQLSTATE_UNDEFINED_FILE, "could not read \"%s\": %s", path, strerror(errno));
    /* Copied, since the path may be in the scratch arena. */
    const char *name = is_stdin ? "<stdin>" : arena_copy_string(shell->arena, path);
    run_script(&(Script){.input = {.shell = shell, .path = name}, .file = file, .name = name});
}

void input_run_text(Shell *shell, const char *text) {
    char *lines = arena_format(shell->arena, "%s\n", text);
    FILE *file = fmemopen(lines, strlen(lines), "r");
    if (!file)
        raise_error(SQLSTATE_OUT_OF_MEMORY, "out of memory");
    run_script(&(Script){
        .input = {.shell = shell}, .file = file, .name = "<stdin>", .copy_from_stdin = true});
}
