/* cli/shell/shell.h: the state of the shell, and its sessions.
 *
 * A session is a named connection, opened on first use. After sending a statement the shell waits
 * until every session has settled, which is to say that it is idle or blocked. So what a statement
 * releases is shown before the next one is read, and a script prints the same on every run. */
#pragma once
#include "cli/connection.h"
#include "cli/shell/table.h"
#include "cli/shell/transcript.h"

#define MAIN_SESSION "main"

typedef struct Session {
    Connection *connection;
    /* The statement under way, which lasts until its outcome has been shown. */
    Arena *arena;
    const char *sql;    /* NULL if there is none. */
    const char *origin; /* "FILE:LINE: ", or empty. */
    int64_t start_us;
    bool labelled; /* Its output carries the session's name. */
    bool waiting;  /* It was reported as blocked. */
    bool copied_out;
    bool has_waited, has_lost_deadlock; /* In any of its statements. */
    Entry *entry;
} Session;

typedef struct Shell {
    Arena *arena;
    Arena *scratch; /* Reset after each statement or command. */
    Address address;
    List settings;    /* The private server's, each NAME=VALUE. */
    List sessions;    /* The first is the main one. */
    List connections; /* The sessions', in the same order. */
    List under_way;   /* The sessions that have a statement, oldest first. */
    Connection *observer;
    bool cannot_observe; /* The server would not say who waits, so statements are waited for. */
    Transcript transcript;

    TableStyle style;
    bool timing, quiet, silent, stop_on_error; /* Quiet drops command tags, silent rows too. */
    bool interactive;
    int script_depth;
    const char *origin; /* Of the statement or command being run, as in Session. */

    bool failed;      /* Some statement or command has. */
    bool stopping;    /* No more input is to be read. */
    bool interrupted; /* Ctrl-C ended a statement; scripts go no further. */
} Shell;

/* Connects the main session, asking for a password if there is a terminal to ask on. */
void shell_open(Shell *shell, Arena *arena, const Address *address);
/* Cancels what still waits, so that it does not run when the others disconnect. */
void shell_close(Shell *shell);

/* Runs the body. What it raises is reported as a failure of the current statement or command. */
void shell_attempt(Shell *shell, void (*body)(void *), void *argument);

/* Sends a statement on the named session, or the main one for NULL, and lets things settle. */
void shell_execute(Shell *shell, const char *name, const char *sql);
/* Shows outcomes, the current session's first. That may be NULL. */
void shell_settle(Shell *shell, Session *current);
void shell_await(Shell *shell, Session *session);
void shell_cancel(Shell *shell, Session *session);

Session *shell_find_session(const Shell *shell, const char *name); /* Or NULL. */
Session *shell_copying_session(const Shell *shell);                /* Or NULL. */
Connection *shell_observer(Shell *shell);
/* A session's name, or "process PID" for a stranger. */
const char *shell_process_name(const Shell *shell, int pid);

/* From the first call on, Ctrl-C only sets a flag. The second tests and clears it. */
void shell_catch_interrupts(void);
bool shell_take_interrupt(void);
