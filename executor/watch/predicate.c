#include "executor/watch/predicate.h"

#include "executor/index_keys.h"

typedef struct Copier {
    Arena *arena;
    const Source *source;
    Context *context;
    Expression *original, *copy;
} Copier;

static bool is_of_source(const Source *source, const Expression *expression) {
    return expression->kind == EXPRESSION_SLOT &&
           expression->slot >= source->first_slot - SYSTEM_COLUMN_COUNT &&
           expression->slot < source->first_slot + source->column_count;
}

static Visit find_row_or_subquery(Expression *expression, void *source) {
    bool is_temporary = expression->kind == EXPRESSION_SLOT && expression->column.is_temporary;
    return is_temporary || is_of_source(source, expression) ||
                   expression->kind == EXPRESSION_SUBQUERY
               ? VISIT_STOP
               : VISIT_ARGUMENTS;
}

static Visit find_user_function(Expression *expression, void *argument UNUSED) {
    return expression->builtin && expression->builtin->user ? VISIT_STOP : VISIT_ARGUMENTS;
}

static bool is_fixed(const Copier *copier, Expression *expression) {
    return !expression_walk(expression, find_row_or_subquery, (void *)copier->source) &&
           !expression_walk(expression, find_user_function, NULL) &&
           expression_volatility(expression) != VOLATILE;
}

static bool can_be_copied(const Copier *copier, const Expression *expression) {
    static const bool is_self_contained[EXPRESSION_KIND_COUNT] = {
        [EXPRESSION_CALL] = true,     [EXPRESSION_COMPARE] = true,    [EXPRESSION_DISTINCT] = true,
        [EXPRESSION_TYPMOD] = true,   [EXPRESSION_QUANTIFIED] = true, [EXPRESSION_AND] = true,
        [EXPRESSION_OR] = true,       [EXPRESSION_NOT] = true,        [EXPRESSION_IS] = true,
        [EXPRESSION_LET] = true,      [EXPRESSION_CASE] = true,       [EXPRESSION_NULLIF] = true,
        [EXPRESSION_COALESCE] = true, [EXPRESSION_GREATEST] = true,   [EXPRESSION_LEAST] = true,
        [EXPRESSION_ARRAY] = true,    [EXPRESSION_SUBSCRIPT] = true,
    };
    if (expression->kind == EXPRESSION_SLOT)
        return expression->column.is_temporary || expression->slot >= copier->source->first_slot;
    if (expression->kind == EXPRESSION_CAST)
        return expression->cast.path.volatility == IMMUTABLE;
    const Builtin *builtin = expression->builtin;
    return is_self_contained[expression->kind] &&
           (!builtin || (!builtin->user && builtin->volatility == IMMUTABLE));
}

static Expression *copy_node(const Copier *copier, Expression *expression) {
    Arena *arena = copier->arena;
    stack_check();
    if (is_fixed(copier, expression)) {
        Expression *constant = expression_constant(
            arena, expression->type, value_copy(arena, evaluate(expression, copier->context)));
        constant->evaluate = evaluator_for(constant);
        return constant;
    }
    if (!can_be_copied(copier, expression))
        return NULL;
    size_t count = (size_t)expression->argument_count;
    Expression *copy = arena_copy(arena, expression, sizeof *expression);
    copy->arguments = ARENA_ARRAY(arena, Expression *, count);
    for (size_t i = 0; i < count; i++)
        if (!(copy->arguments[i] = copy_node(copier, expression->arguments[i])))
            return NULL;
    if (expression->builtin)
        copy->builtin = arena_copy(arena, expression->builtin, sizeof(Builtin));
    const Type **types = ARENA_ARRAY(arena, const Type *, count);
    for (size_t i = 0; i < count; i++)
        types[i] = copy->arguments[i]->type;
    copy->argument_types = types;
    copy->evaluate = evaluator_for(copy);
    return copy;
}

static void copy_original(void *argument) {
    Copier *copier = argument;
    copier->copy = copy_node(copier, copier->original);
}

/* A part that the statement itself might never have reached may fail for its data. */
static Expression *try_copy(Arena *arena, const Source *source, Expression *expression,
                            Context *context) {
    Copier copier = {arena, source, context, expression};
    const Error *error = error_catch(copy_original, &copier);
    if (error && !error_is_about_data(error))
        error_raise(error);
    return copier.copy;
}

List predicate_copy_all(ScanPredicate *predicate, const Source *source, List expressions,
                        Context *context) {
    List copies = {0};
    for (int i = 0; i < expressions.count; i++) {
        Expression *copy = try_copy(predicate->arena, source, expressions.items[i], context);
        if (!copy)
            return (List){0};
        list_append(predicate->arena, &copies, copy);
    }
    return copies;
}

static bool was_looked_up(const ScanPredicate *self, Context *context) {
    Buffer key = {.arena = context->arena};
    return !self->lookup_keys.count || (!append_key_of(self->lookup_keys, context, &key) &&
                                        hash_map_find(&self->probes, key.bytes, key.length));
}

static bool comes_early_enough(const ScanPredicate *self, Context *context) {
    Buffer key = {.arena = context->arena};
    for (int i = 0; i < self->sort_values.count; i++) {
        const Expression *value = self->sort_values.items[i];
        key_append_column(&key, value->type, evaluate(value, context), self->sort_orders[i]);
    }
    return !key.length || key_compare(key_from_buffer(&key), self->last_sort_key) <= 0;
}

static bool matches(const Predicate *base, const Version *version, Arena *scratch) {
    const ScanPredicate *self = (const ScanPredicate *)base;
    Execution *execution =
        execution_create(scratch, &fixed_environment, self->slot_count, self->state_count);
    Context context = {execution->slots, scratch, execution};
    version_read(version, &self->layout, self->layout.column_count,
                 context.slots + self->first_slot);
    for (int i = 0; i < self->terms.count; i++)
        if (!evaluate_test(self->terms.items[i], &context))
            return false;
    return was_looked_up(self, &context) && comes_early_enough(self, &context);
}

typedef struct ColumnSearch {
    const Source *source;
    uint64_t columns;
} ColumnSearch;

static Visit note_column(Expression *expression, void *argument) {
    ColumnSearch *search = argument;
    int column = expression->slot - search->source->first_slot;
    if (is_of_source(search->source, expression))
        search->columns |= column < 0 ? UINT64_MAX : column_bit(column);
    return VISIT_ARGUMENTS;
}

ScanPredicate *predicate_create(Arena *arena, const Source *source, Expression *filter,
                                Context *context) {
    const Program *program = context->execution->program;
    ScanPredicate *self = ARENA_NEW(arena, ScanPredicate);
    *self = (ScanPredicate){
        .base = {matches},
        .arena = arena,
        .layout = layout_copy(arena, &source->table->layout, source->table->column_count),
        .first_slot = source->first_slot,
        .slot_count = program->slot_count,
        .state_count = program->state_count,
        .probes = {.arena = arena}};
    List terms = {0};
    ColumnSearch untested = {source};
    expression_split_and(context->arena, filter, &terms);
    for (int i = 0; i < terms.count; i++) {
        Expression *copy = try_copy(arena, source, terms.items[i], context);
        if (copy)
            list_append(arena, &self->terms, copy);
        else
            expression_walk_deep(terms.items[i], note_column, &untested);
    }
    self->base.untested_columns = untested.columns;
    return self;
}
