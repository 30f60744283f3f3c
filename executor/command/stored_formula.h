/* executor/command/stored_formula.h: an expression on its way into the catalog. */
#pragma once
#include "executor/command/command.h"
#include "executor/formula.h"

typedef struct StoredFormula {
    const Formula *formula; /* Bound only. */
    const char *text;       /* In the normal form. */
    int *columns; /* The table's that it reads, each once; negative for a system column. */
    int column_count;
} StoredFormula;

StoredFormula stored_formula_bind(Command *command, FormulaRequest request);
/* Makes the draft depend on all that the formula names outside `table`, which may be zero. */
void stored_formula_depend(Object *draft, const StoredFormula *stored, Oid table, int own_column);
/* Raises 42P17 with the message unless the formula is immutable. */
void stored_formula_require_immutable(const StoredFormula *stored, const char *message);
