#include "executor/run/increment.h"

#include "executor/run/violations.h"
#include "types/builtin_types.h"
#include "types/numeric/numeric.h"

static void check_values(const Value *values, void *argument) {
    Modify *self = argument;
    Context *context = &self->base.context;
    const KeyUpdate *update = &self->base.plan->key_update;
    memmove(self->new_row, values, (size_t)self->table->column_count * sizeof *values);
    for (int i = 0; i < update->amount_count; i++) {
        const Column *column = &self->table->columns[update->amounts[i].column];
        Value value = values[update->amounts[i].column];
        bool is_numeric = column->type == &type_numeric;
        if (value.is_null || (is_numeric && !numeric_is_finite(value)))
            raise_error(SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE, "no amount changes this value");
        if (is_numeric && column->typmod != NO_TYPMOD)
            column->type->methods->apply_typmod(
                &(Conversion){column->type, context->arena, context->execution->environment}, value,
                column->typmod, false);
    }
    check_new_row(self->modification, context);
}

static void build_and_check(void *argument) {
    Modify *self = argument;
    modify_assign(self);
    check_values(self->new_row, self);
}

bool increment_or_read_again(Modify *self, ScannedRow old) {
    const KeyUpdate *update = &self->base.plan->key_update;
    if (increment_passes_check(build_and_check, self)) {
        size_t size = (size_t)self->table->column_count * sizeof(Value);
        IncrementRequest request = {old,
                                    &self->table->layout,
                                    update->amounts,
                                    update->amount_count,
                                    self->old_row,
                                    arena_copy(self->writer.scratch, self->new_row, size),
                                    check_values,
                                    self};
        if (row_increment(&self->writer, &request))
            return true;
    }
    table_scan_read_values_instead(self->base.input);
    return false;
}
