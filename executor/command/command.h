/* executor/command/command.h: every statement that is not a query. */
#pragma once
#include "executor/row_store.h"
#include "executor/session_state.h"
#include "parser/statement_syntax.h"

typedef struct Command {
    Session *session;
    Arena *arena; /* Lives until the command's rows have been sent. */
    const Statement *statement;
    const char *text;            /* That the statement's positions refer to. */
    const struct Script *script; /* Keeps the text and the statement alive, for those that must. */
    const Type *const *parameter_types;
    const Value *parameters;
    int parameter_count;
    struct OuterNames *outer_names; /* Of the routine that it is in. */
    bool is_nested;                 /* A routine runs it, */
    bool may_end_transaction;       /* and could itself commit. */

    /* The results. The tag starts as statement_tag's. */
    const char *tag;
    ResultShape shape;
    RowStore rows;
} Command;

typedef enum CommandFlags {
    COMMAND_READS = 1,  /* It starts the protocol, as a query does, and so takes the snapshot. */
    COMMAND_WRITES = 2, /* A read-only transaction refuses it. */
    COMMAND_DEFINES = COMMAND_READS | COMMAND_WRITES,
} CommandFlags;

/* A command runs in an open transaction, with the catalog just refreshed. */
typedef struct CommandMethods {
    void (*run)(Command *command);
    unsigned flags;
    /* Fills in the shape without running, and returns whether there are rows. May be NULL. */
    bool (*describe)(Command *command);
} CommandMethods;

/* Raises 0A000 for a statement that has none. */
const CommandMethods *command_methods(const Statement *statement);

/* Runs one whose shape has been described, if it has one, and fills in its results. */
void command_run(Command *command);

/* Raises 25001, naming `what`, if the command is in a transaction block or shares an implicit one.
 * Otherwise its transaction commits as soon as it ends. */
void command_require_own_transaction(Command *command, const char *what);
/* For a command that has made that call: commits its work, and begins another transaction. */
void command_commit_and_continue(Command *command);

/* After BEGIN, in a routine, or among several statements of one Query message. */
bool command_is_in_block(const Command *command);
/* Outside a block, raises 25P01 naming `what`, or sends it if the severity is a warning's. */
void command_require_block(const Command *command, const char *what, Severity severity);
/* Raises 55006, as "cannot WHAT ...", if one of the session's cursors or portals still uses it. */
void require_no_readers(const Session *session, const Object *relation, const char *what);
