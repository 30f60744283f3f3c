/* A bound statement as a whole: its parameters, its result, and its use as a cursor. */
#include "executor/bind/system_update.h"

Query *bind_statement(Binder *binder, const Statement *statement) {
    if (statement->kind == STATEMENT_SELECT)
        return bind_select(binder, statement->select, (SelectOptions){0});
    if (statement->kind == STATEMENT_CALL)
        return bind_procedure_call(binder, statement->call);
    Query *query =
        statement->kind == STATEMENT_UPDATE ? bind_system_update(binder, statement->modify) : NULL;
    return query ? query : bind_modification(binder, statement);
}

void finish_parameters(Binder *binder) {
    const Program *program = binder->program;
    for (int i = 0; i < program->parameter_count; i++)
        if (!program->parameter_types[i])
            raise_error(SQLSTATE_INDETERMINATE_DATATYPE,
                        "could not determine data type of parameter $%d", i + 1);
}

static void find_origin(const Expression *value, ResultColumn *result) {
    while (value->kind == EXPRESSION_SLOT && value->column.source && value->column.index >= 0) {
        const Source *source = value->column.source;
        if (source->relation || source->system) {
            result->table = source->system ? source->system->oid : source->relation->oid;
            result->column_number = (int16_t)(value->column.index + 1);
            return;
        }
        const Query *inner = source->common_table ? source->common_table->query : source->subquery;
        if (!inner)
            return;
        value = query_target(inner, value->column.index)->expression;
    }
}

ResultShape describe_result(Binder *binder, const Query *query) {
    ResultColumn *columns = ARENA_ARRAY(binder->arena, ResultColumn, query->column_count);
    for (int i = 0; i < query->column_count; i++) {
        const Target *target = query_target(query, i);
        columns[i] = (ResultColumn){arena_copy_string(binder->arena, target->name),
                                    target->expression->type, target->expression->typmod};
        find_origin(target->expression, &columns[i]);
    }
    return (ResultShape){columns, query->column_count};
}

void make_updatable_cursor(Query *query) {
    Source *source = query->from;
    while (source && source->kind == SOURCE_JOIN && !source->right)
        source = source->left;
    if (source && source->kind == SOURCE_TABLE && !query->is_grouped && !query->distinct.count &&
        !query->window_calls.count && !query->set_calls.count && !query->modification)
        query->cursor_source = source;
}
