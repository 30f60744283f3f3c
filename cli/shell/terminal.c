#include "cli/shell/terminal.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

#include "base/error.h"
#include "base/password.h"
#include "cli/shell/completion.h"
#include "cli/shell/input.h"
#include "cli/sql_token.h"

/* A Ctrl-C that comes just before the sleep is noticed after the pause at the latest. */
enum { HISTORY_LINES = 1000, IDLE_PAUSE_US = 250000 };

typedef struct Terminal {
    Shell *shell;
    Input input;
    Buffer typed; /* The lines of the statement so far, which make one entry of the history. */
    const char *history_path;
} Terminal;

/* Readline's callback takes no argument, so it leaves the line here. */
static struct {
    bool complete;
    char *text; /* NULL at the end of input. */
} entered;

static void accept_line(char *text) {
    entered.complete = true;
    entered.text = text;
    rl_callback_handler_remove(); /* Statements run with the terminal in its ordinary mode. */
}

static void open_history(Terminal *terminal) {
    const char *path = getenv("WEFT_HISTORY"), *home = getenv("HOME");
    if (!path && home)
        path = arena_format(terminal->shell->arena, "%s/.weft_history", home);
    using_history();
    stifle_history(HISTORY_LINES);
    /* With stamps between them, entries of several lines are read back whole. */
    history_comment_char = '#';
    history_write_timestamps = true;
    int file = path ? open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
    if (file < 0)
        return;
    close(file);
    terminal->history_path = path;
    read_history(path);
    if (history_length >= HISTORY_LINES)
        write_history(path);
}

static void remember_typed(Terminal *terminal) {
    const char *text = buffer_string(&terminal->typed);
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (text[strspn(text, " \t\n")] && !(last && strcmp(last->line, text) == 0)) {
        add_history(text);
        if (terminal->history_path && password_free_length(text, strlen(text)) == strlen(text))
            append_history(1, terminal->history_path);
    }
    terminal->typed.length = 0;
}

static const char *prompt(const Terminal *terminal) {
    const Session *session = terminal->shell->sessions.items[0];
    PGTransactionStatusType status = PQtransactionStatus(session->connection->link);
    if (shell_copying_session(terminal->shell))
        return "copy> ";
    if (input_is_pending(&terminal->input))
        return " ...> ";
    return status == PQTRANS_INTRANS ? "weft*> " : status == PQTRANS_INERROR ? "weft!> " : "weft> ";
}

static void settle(void *shell) {
    shell_settle(shell, NULL);
}

static bool has_news(const Shell *shell) {
    for (int i = 0; i < shell->under_way.count; i++) {
        if (((const Session *)shell->under_way.items[i])->connection->first_reply)
            return true;
    }
    return false;
}

static void show_news(Terminal *terminal) {
    rl_clear_visible_line();
    fflush(stdout);
    shell_attempt(terminal->shell, settle, terminal->shell);
    rl_set_prompt(prompt(terminal));
    rl_forced_update_display();
}

static void cancel_newest(void *argument) {
    Shell *shell = argument;
    Session *copying = shell_copying_session(shell);
    shell_cancel(shell, copying ? copying : list_last(shell->under_way));
}

/* Ctrl-C drops what was typed. If that is nothing, it cancels the newest blocked statement. */
static void interrupt_typing(Terminal *terminal) {
    bool had_text = rl_end > 0 || input_is_pending(&terminal->input);
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_point = rl_end;
    rl_redisplay();
    puts("^C"); /* Now, because readline goes back to the start of the line as it lets go. */
    rl_replace_line("", true);
    rl_callback_handler_remove();
    input_discard(&terminal->input);
    remember_typed(terminal);
    if (!had_text && terminal->shell->under_way.count > 0)
        shell_attempt(terminal->shell, cancel_newest, terminal->shell);
}

/* Returns false if Ctrl-C ended the line. */
static bool read_line(Terminal *terminal) {
    entered.complete = false;
    rl_callback_handler_install(prompt(terminal), accept_line);
    while (!entered.complete) {
        bool ready = connections_wait(terminal->shell->connections, STDIN_FILENO, IDLE_PAUSE_US);
        if (shell_take_interrupt())
            return false;
        if (has_news(terminal->shell))
            show_news(terminal);
        if (ready)
            rl_callback_read_char();
    }
    return true;
}

/* The words that a newcomer tries, as commands. Anything else stays as it is. */
static const char *translate_plea(const Terminal *terminal, const char *line) {
    SqlToken word = sql_token_first(line), next = sql_token_after(word);
    if (sql_token_is(next, ";"))
        next = sql_token_after(next);
    if (next.kind != SQL_END || input_is_pending(&terminal->input) ||
        shell_copying_session(terminal->shell))
        return line;
    if (sql_token_is(word, "help"))
        return "\\?";
    return sql_token_is(word, "quit") || sql_token_is(word, "exit") ? "\\q" : line;
}

/* A paste arrives as one text of many lines. */
static void run_entered(Terminal *terminal, char *text) {
    Shell *shell = terminal->shell;
    if (!shell_copying_session(shell))
        buffer_format(&terminal->typed, "%s%s", terminal->typed.length ? "\n" : "", text);
    for (char *line; !shell->stopping && !shell->interrupted && (line = strsep(&text, "\n"));)
        input_feed(&terminal->input, translate_plea(terminal, line));
    if (!input_is_pending(&terminal->input))
        remember_typed(terminal);
}

void terminal_run(Shell *shell) {
    Terminal terminal = {.shell = shell, .input.shell = shell, .typed.arena = shell->arena};
    rl_readline_name = "weft";
    rl_catch_signals = false;
    completion_install(&terminal.input);
    open_history(&terminal);
    while (!shell->stopping) {
        shell->interrupted = false;
        if (!read_line(&terminal)) {
            interrupt_typing(&terminal);
        } else if (entered.text) {
            run_entered(&terminal, entered.text);
            free(entered.text);
        } else {
            putchar('\n');
            shell->stopping = !shell_copying_session(shell);
            if (!shell->stopping)
                input_feed(&terminal.input, "\\.");
        }
        fflush(stdout);
    }
    input_discard(&terminal.input);
}
