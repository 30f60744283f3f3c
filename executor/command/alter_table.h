/* executor/command/alter_table.h: ALTER TABLE, ALTER VIEW and ALTER INDEX. */
#pragma once
#include "executor/command/command.h"

/* Runs the whole statement: it finds and locks the relation, and does every action, RENAME, SET
 * SCHEMA and OWNER TO included. Those three work on any relation, a sequence too. */
void alter_relation(Command *command);
