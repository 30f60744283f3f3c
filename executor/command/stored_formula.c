#include "executor/command/stored_formula.h"

#include "catalog/edit.h"
#include "executor/print/print.h"

static Visit note_column(Expression *expression, void *argument) {
    StoredFormula *stored = argument;
    if (expression->kind != EXPRESSION_SLOT || !expression->column.source)
        return VISIT_ARGUMENTS;
    for (int i = 0; i < stored->column_count; i++)
        if (stored->columns[i] == expression->column.index)
            return VISIT_SKIP;
    stored->columns[stored->column_count++] = expression->column.index;
    return VISIT_SKIP;
}

StoredFormula stored_formula_bind(Command *command, FormulaRequest request) {
    request.binds_only = true;
    StoredFormula stored = {.formula = formula_build(command->session, command->arena, &request)};
    stored.text = print_formula(command->session, command->arena, stored.formula,
                                (PrintOptions){.is_for_storage = true, .table = request.table});
    if (request.table) {
        stored.columns =
            ARENA_ARRAY(command->arena, int, request.table->column_count + SYSTEM_COLUMN_COUNT);
        expression_walk(stored.formula->expression, note_column, &stored);
    }
    return stored;
}

void stored_formula_depend(Object *draft, const StoredFormula *stored, Oid table, int own_column) {
    for (int i = 0; i < stored->formula->dependencies.count; i++) {
        const Dependency *named = stored->formula->dependencies.items[i];
        if (named->object != table)
            object_depend(draft,
                          (Dependency){named->object, named->column, DEPENDS_NORMALLY, own_column});
    }
}

void stored_formula_require_immutable(const StoredFormula *stored, const char *message) {
    if (expression_volatility(stored->formula->expression) != IMMUTABLE)
        raise_error(SQLSTATE_INVALID_OBJECT_DEFINITION, "%s", message);
}
