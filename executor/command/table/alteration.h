/* executor/command/table/alteration.h: one ALTER TABLE under way, and its actions.
 *
 * Each action reads the relation from the catalog and puts what it changed, so the next one starts
 * from that. */
#pragma once
#include "executor/command/command.h"

typedef struct Alteration {
    Command *command;
    Session *session;
    Oid relation;
    List type_changes; /* AlterActions, which are carried out together. */
    List constraints;  /* ConstraintDefinitions, likewise. */
} Alteration;

typedef void AlterFunction(Alteration *alteration, const AlterAction *action);

/* alter_column.c */
AlterFunction alter_add_column, alter_drop_column, alter_default, alter_set_not_null,
    alter_drop_not_null, alter_drop_expression, alter_add_identity, alter_set_identity,
    alter_drop_identity, alter_column_tuning;
/* The place of the column that an action names. `verb` is for the error about a system column. */
int altered_column(const Table *table, const char *name, const char *verb);

/* alter_type.c */
void alter_column_types(Alteration *alteration);

/* alter_constraint.c */
AlterFunction alter_drop_constraint, alter_validate_constraint, alter_constraint_timing,
    alter_rename_constraint, alter_trigger_firing;

/* alter_name.c */
AlterFunction alter_rename, alter_rename_column, alter_set_schema, alter_owner;

/* view.c */
AlterFunction alter_view_default;
