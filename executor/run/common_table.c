/* The rows of WITH queries, and their readers. */
#include "executor/run/operator.h"

/* The rows of a WITH query, which are computed only as far as its readers go. */
typedef struct CommonRows {
    Operator *root;
    RowStore rows;
    Basis basis;
    bool is_complete;
    const RowStore *last_round;
} CommonRows;

static CommonRows *common_rows(Execution *execution, const CommonTable *table) {
    CommonRows *common = execution->states[table->state];
    if (common)
        return common;
    common = execution->states[table->state] = ARENA_NEW(execution->arena, CommonRows);
    common->rows.arena = arena_create_child(execution->arena);
    common->root = operator_open(execution, table->query->plan);
    return common;
}

static CommonRows *current_rows(Execution *execution, const CommonTable *table) {
    CommonRows *common = common_rows(execution, table);
    if (basis_has_changed(&common->basis, table->query->outer_slots, execution->slots)) {
        arena_reset(common->rows.arena);
        common->rows = (RowStore){common->rows.arena, table->query->column_count};
        common->is_complete = false;
        basis_remember(&common->basis, common->rows.arena, table->query->outer_slots,
                       execution->slots);
        operator_rewind(common->root);
    }
    return common;
}

static bool compute_row(CommonRows *common, const CommonTable *table) {
    common->is_complete = common->is_complete || !operator_next(common->root);
    if (!common->is_complete && table->reference_count)
        row_store_append(&common->rows, common->root->context.slots + table->query->output_slot);
    return !common->is_complete;
}

void common_table_finish(Execution *execution, const CommonTable *table) {
    for (CommonRows *common = current_rows(execution, table); compute_row(common, table);)
        continue;
}

void common_table_show_round(Execution *execution, const CommonTable *table, const RowStore *rows) {
    common_rows(execution, table)->last_round = rows;
}

typedef struct CommonScan {
    Operator base;
    CommonRows *common; /* NULL until the first row is wanted. */
    int next;
} CommonScan;

static void rewind_common_scan(Operator *base) {
    CommonScan *self = (CommonScan *)base;
    self->common = NULL;
    self->next = 0;
}

static bool next_common_row(Operator *base) {
    CommonScan *self = (CommonScan *)base;
    const Source *source = base->plan->scan.source;
    if (!self->common)
        self->common = (source->reads_last_round ? common_rows : current_rows)(
            base->context.execution, source->common_table);
    const RowStore *rows =
        source->reads_last_round ? self->common->last_round : &self->common->rows;
    if (self->next == rows->rows.count &&
        (source->reads_last_round || !compute_row(self->common, source->common_table)))
        return false;
    const Value *row = rows->rows.items[self->next++];
    for (int i = 0; i < source->column_count; i++)
        base->context.slots[source->first_slot + i] = row[i];
    return true;
}

const OperatorMethods common_scan_methods = {sizeof(CommonScan), NULL, rewind_common_scan,
                                             next_common_row};
