/* executor/command/table/like.h: the LIKE clause of CREATE TABLE. */
#pragma once
#include "executor/command/command.h"

/* Appends the source's columns to the draft, and their DeclaredColumns to the list. Gives the
 * source if it is a table, and otherwise NULL. */
const Table *like_copy_columns(Command *command, Table *draft, const TableElement *element,
                               List *declared);
/* Copies checks and indexes, as far as the LikeIncluding bits ask for them. */
void like_copy_constraints(Command *command, Oid table, const Table *source, unsigned including);
