/* executor/command/session_commands.h: the commands that act on the session itself. */
#pragma once
#include "executor/command/command.h"
#include "executor/program.h"

/* transaction_control.c */
void run_begin(Command *command);
void run_commit(Command *command);
void run_rollback(Command *command);
void run_savepoint(Command *command);
void run_release(Command *command);
void run_rollback_to(Command *command);
void run_set_transaction(Command *command);
void run_set_session_transaction(Command *command);

/* set.c */
void run_set(Command *command);
void run_reset(Command *command);
void run_show(Command *command);
bool describe_show(Command *command);

/* cursor.c */
void run_declare(Command *command);
void run_fetch(Command *command); /* And MOVE. */
bool describe_fetch(Command *command);
void run_close(Command *command);
void close_all_cursors(Session *session);

/* prepare.c */
void run_prepare(Command *command);
void run_execute(Command *command);
bool describe_execute(Command *command);
void run_deallocate(Command *command);
/* For a command with an EXECUTE inside: the program, ready to run, and its parameters. */
const Program *prepared_select(Command *command, const PrepareSyntax *execute,
                               const Value **parameters);
/* The same for any statement that has a program. */
const Program *prepared_query(Command *command, const PrepareSyntax *execute,
                              const Value **parameters);

/* The values of a SET as one text; NULL for DEFAULT. */
const char *setting_syntax_value(Arena *arena, const SettingSyntax *setting);
