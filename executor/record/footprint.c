/* What a bound statement does with each column of the tables that it names. */
#include "executor/record/internal.h"

Footprint *footprint_of(Recorder *recorder, const Table *table) {
    for (int i = 0; i < recorder->footprints.count; i++) {
        Footprint *footprint = recorder->footprints.items[i];
        if (footprint->table == table)
            return footprint;
    }
    Arena *arena = recorder->arena;
    Footprint *footprint = ARENA_NEW(arena, Footprint);
    footprint->table = table;
    footprint->uses = ARENA_ARRAY(arena, uint8_t, table->column_count);
    footprint->keys.arena = footprint->value_positions.arena = footprint->value_columns.arena =
        arena;
    list_append(arena, &recorder->footprints, footprint);
    return footprint;
}

typedef struct Survey {
    Recorder *recorder;
    bool is_outermost; /* Only then do positions refer to the client's text. */
    Query *query;
} Survey;

static Expression *without_conversions(Expression *expression) {
    while (expression->kind == EXPRESSION_CAST || expression->kind == EXPRESSION_TYPMOD ||
           expression->kind == EXPRESSION_DOMAIN)
        expression = expression->arguments[0];
    return expression;
}

static const Source *source_of(const Expression *expression) {
    return expression->kind == EXPRESSION_SLOT && expression->column.index >= 0
               ? expression->column.source
               : NULL;
}

/* A column of the row as it is stored. Checks and RETURNING read the new row from other slots. */
static const Table *stored_table_of(const Expression *expression) {
    const Source *source = source_of(expression);
    return source && source->kind == SOURCE_TABLE &&
                   expression->slot == source->first_slot + expression->column.index
               ? source->table
               : NULL;
}

static void note_use(const Survey *survey, const Table *table, int column, ColumnUse use) {
    footprint_of(survey->recorder, table)->uses[column] |= 1 << use;
}

static void note_value(const Survey *survey, const Table *table, int column, Expression *value) {
    value = without_conversions(value);
    const Source *source = source_of(value) ? source_of(value) : survey->query->from;
    int index = source && value->kind == EXPRESSION_SLOT ? value->slot - source->first_slot : -1;
    if (index >= 0 && index < source->column_count) {
        for (int i = 0; source->kind == SOURCE_VALUES && i < source->rows.count; i++)
            note_value(survey, table, column, ((Expression **)source->rows.items[i])[index]);
        if (source->kind == SOURCE_SUBQUERY)
            note_value(&(Survey){survey->recorder, survey->is_outermost, source->subquery}, table,
                       column, query_target(source->subquery, index)->expression);
    }
    for (int i = 0; value->kind == EXPRESSION_ARRAY && i < value->argument_count; i++)
        note_value(survey, table, column, value->arguments[i]);
    bool is_given = value->kind == EXPRESSION_CONSTANT || value->kind == EXPRESSION_PARAMETER;
    Footprint *footprint = footprint_of(survey->recorder, table);
    int position = value->position - survey->recorder->text_start;
    if (!is_given || !survey->is_outermost || position <= 0 ||
        footprint->value_positions.count >= RECORDED_ROW_LIMIT)
        return;
    array_builder_add(&footprint->value_positions, value_integer(position));
    array_builder_add(&footprint->value_columns, value_integer(column + 1));
}

static void note_comparison(const Survey *survey, Expression *column, Expression *value) {
    column = without_conversions(column);
    const Table *table = stored_table_of(column);
    if (table)
        note_value(survey, table, column->column.index, value);
}

static bool survey_query(Query *query, void *outer);

static Visit survey_node(Expression *expression, void *survey) {
    const Table *table = stored_table_of(expression);
    if (table)
        note_use(survey, table, expression->column.index, USE_TESTED);
    if (expression->kind == EXPRESSION_COMPARE || expression->kind == EXPRESSION_QUANTIFIED) {
        note_comparison(survey, expression->arguments[0], expression->arguments[1]);
        note_comparison(survey, expression->arguments[1], expression->arguments[0]);
    }
    if (expression->kind == EXPRESSION_SUBQUERY)
        survey_query(expression->subquery->query, survey);
    return VISIT_ARGUMENTS;
}

static bool is_target(const Query *query, const Expression *expression) {
    for (int i = 0; i < query->column_count; i++)
        if (query_target(query, i)->expression == expression)
            return true;
    return false;
}

static bool is_assigned_by(List assignments, const Expression *expression) {
    for (int i = 0; i < assignments.count; i++)
        if (((const Assignment *)assignments.items[i])->value == expression)
            return true;
    return false;
}

/* To compute a column's new value is not to test its old one. */
static bool survey_part(Expression *expression, void *argument) {
    const Survey *survey = argument;
    const Modification *change = survey->query->modification;
    Expression *bare = without_conversions(expression);
    const Table *table = stored_table_of(bare);
    if (table && is_target(survey->query, expression))
        note_use(survey, table, bare->column.index, USE_RETURNED);
    else if (!change || expression_contains(expression, EXPRESSION_SUBQUERY) ||
             !(is_assigned_by(change->assignments, expression) ||
               (change->on_conflict &&
                is_assigned_by(change->on_conflict->assignments, expression))))
        expression_walk(expression, survey_node, argument);
    return false;
}

static Visit find_slot(Expression *expression, void *slot) {
    return expression->kind == EXPRESSION_SLOT && expression->slot == *(Slot *)slot
               ? VISIT_STOP
               : VISIT_ARGUMENTS;
}

/* A branch that is the old value itself changes nothing, as in SET n = coalesce($1, n). */
static bool is_computed_from(Expression *value, Slot old) {
    value = without_conversions(value);
    if (value->kind != EXPRESSION_CASE && value->kind != EXPRESSION_COALESCE &&
        value->kind != EXPRESSION_LET)
        return expression_walk_deep(value, find_slot, &old);
    for (int i = 0; i < value->argument_count; i++) {
        Expression *part = without_conversions(value->arguments[i]);
        bool is_fallback = i == value->argument_count - 1 && part->kind == EXPRESSION_SLOT;
        if (!is_fallback && is_computed_from(part, old))
            return true;
    }
    return false;
}

static void survey_assignments(const Survey *survey, const Source *target, List assignments) {
    for (int i = 0; i < assignments.count; i++) {
        const Assignment *assignment = assignments.items[i];
        Slot old = target->first_slot + assignment->column;
        note_use(survey, target->table, assignment->column, USE_ASSIGNED);
        if (is_computed_from(assignment->value, old))
            note_use(survey, target->table, assignment->column, USE_ADJUSTED);
        note_value(survey, target->table, assignment->column, assignment->value);
    }
}

typedef struct CheckSurvey {
    const Survey *survey;
    const Modification *change;
} CheckSurvey;

/* A check constraint guards an update as a condition would. */
static Visit note_checked_column(Expression *expression, void *argument) {
    const CheckSurvey *check = argument;
    const Source *source = source_of(expression);
    if (source && source == check->change->target)
        note_use(check->survey, source->table, expression->column.index, USE_TESTED);
    return VISIT_ARGUMENTS;
}

static void survey_modification(const Survey *survey, const Modification *change) {
    if (!change)
        return;
    survey_assignments(survey, change->target, change->assignments);
    /* An upsert assigns what it would change in a row that is there already. */
    for (int i = 0; change->on_conflict && i < change->target->table->column_count; i++)
        footprint_of(survey->recorder, change->target->table)->uses[i] &= ~(1 << USE_ASSIGNED);
    for (int i = 0; change->command == WRITE_UPDATE && i < change->checks.count; i++)
        expression_walk(((const Check *)change->checks.items[i])->condition, note_checked_column,
                        &(CheckSurvey){survey, change});
    if (change->on_conflict)
        survey_assignments(survey, change->target, change->on_conflict->assignments);
    for (int i = 0; i < change->actions.count; i++)
        survey_modification(survey, ((const MergeAction *)change->actions.items[i])->modification);
}

static bool survey_query(Query *query, void *outer) {
    Survey survey = *(const Survey *)outer;
    survey.query = query;
    survey_modification(&survey, query->modification);
    return query_visit_parts(query, &(PartVisitor){survey_part, survey_query, &survey});
}

void footprint_add_program(Recorder *recorder, const Program *program, bool is_outermost) {
    if (recorder->programs.count >= RECORDED_ROW_LIMIT ||
        list_find(recorder->programs, program) >= 0)
        return;
    list_append(recorder->arena, &recorder->programs, program);
    survey_query(program->query, &(Survey){recorder, is_outermost});
}
