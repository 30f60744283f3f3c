/* executor/routine/nested.h: running a statement from inside a routine. */
#pragma once
#include "executor/command/command.h"
#include "executor/session/prepared.h"

/* The text must live as long as the lease. */
const Script *script_in(Lease *lease, const char *text);

/* Each language refuses these two in its own words. */
bool statement_controls_transaction(const Statement *statement);
bool statement_copies_with_client(const Statement *statement);
/* Raises 0A000, naming `what`, unless the routine is volatile. */
void require_volatile(Volatility volatility, const char *what);

/* The command needs its statement, script and parameters. Returns whether it gives rows. */
bool nested_command_run(Command *command);
uint64_t command_row_count(const Command *command);
