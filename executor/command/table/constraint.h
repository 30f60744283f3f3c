/* executor/command/table/constraint.h: adding constraints to a table that is in the catalog. */
#pragma once
#include "executor/command/command.h"

/* Adds ConstraintDefinitions of any kind, each checked against the rows unless it is NOT VALID.
 * Keys go before foreign keys, which may refer to them. */
void constraints_add(Command *command, Oid table, List definitions);

/* From the syntax, or else the text. A draft with no name gets the default one. */
void check_bind(Command *command, const Table *table, Constraint *draft, const Syntax *syntax);
/* Puts a unique index that has no storage, or a valid one that has, with a constraint over it. */
const Constraint *key_add(Command *command, Index *draft, bool is_initially_deferred);
void foreign_key_add(Command *command, const Table *table, const ConstraintDefinition *definition);
/* Raises 42804 unless each column can be compared with the one that it refers to. */
void foreign_key_check_types(Command *command, const Constraint *key);

/* Reads the rows, and raises if one breaks a check or a foreign key. */
void constraint_verify(Command *command, const Constraint *constraint);
void constraint_require_free_name(Session *session, const Table *table, const char *name);
Constraint *constraint_draft(Command *command, const Table *table, ConstraintKind kind,
                             const char *name);
void constraint_depend_on_columns(Constraint *draft);
/* Raises 23502 if the column, from zero, has a null. */
void column_set_not_null(Command *command, Oid table, int column);
