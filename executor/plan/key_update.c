/* Recognising an UPDATE of one row by its key that reads no other column: a blind write, which only
 * assigns, or an increment, which only adds. The protocol decides whether either matters. */
#include "executor/plan/planner.h"
#include "types/builtin_types.h"

/* Finds the columns of one row that expressions read. */
typedef struct ColumnSearch {
    Slot first;
    int count;
    uint64_t found;
    bool reads_anything_else; /* A system column, or one that no bit stands for. */
} ColumnSearch;

static Visit note_column(Expression *expression, void *argument) {
    ColumnSearch *search = argument;
    int column = expression->slot - search->first;
    if (expression->kind != EXPRESSION_SLOT || column < -SYSTEM_COLUMN_COUNT ||
        column >= search->count)
        return VISIT_ARGUMENTS;
    if (column < 0 || column >= COLUMN_BITS - 1)
        search->reads_anything_else = true;
    else
        search->found |= column_bit(column);
    return VISIT_ARGUMENTS;
}

/* Whether it reads any of these columns of the row at `first`, or what a mask cannot tell. */
static bool reads_any(const Modification *update, Slot first, Expression *expression,
                      uint64_t columns) {
    ColumnSearch search = {first, update->target->column_count};
    expression_walk_deep(expression, note_column, &search);
    return search.reads_anything_else || search.found & columns;
}

static uint64_t key_columns_of(const Index *index) {
    uint64_t columns = 0;
    for (int i = 0; i < index->key_count; i++)
        if (index->columns[i].column >= 0)
            columns |= column_bit(index->columns[i].column);
    return columns;
}

static bool finds_one_row_by_key(const Plan *scan, const Source *target) {
    if (scan->kind != PLAN_TABLE_SCAN || scan->scan.source != target || scan->filter ||
        !access_is_by_key(&scan->scan.access) || scan->scan.access.index->predicate_text)
        return false;
    const IndexAccess *access = &scan->scan.access;
    for (int i = 0; i < access->match_count; i++)
        if (access->matches[i].kind != KEY_EQUALS || access->index->columns[i].column < 0)
            return false;
    return true;
}

/* To change a key or a reference is to read the old one. */
static bool changes_any_key(const Modification *update, uint64_t assigned) {
    const Source *target = update->target;
    for (int i = 0; i < target->indexes.count; i++) {
        const SourceIndex *index = target->indexes.items[i];
        for (int key = 0; index->keys && key < index->index->key_count; key++)
            if (reads_any(update, target->first_slot, index->keys[key], assigned))
                return true;
        if (key_columns_of(index->index) & assigned ||
            reads_any(update, target->first_slot, index->predicate, assigned))
            return true;
    }
    for (int i = 0; i < update->constraints.count; i++) {
        const Constraint *constraint = update->constraints.items[i];
        bool is_own = constraint->object.parent == target->table->object.oid;
        for (int key = 0; is_own && key < constraint->column_count; key++)
            if (column_bit(constraint->columns[key]) & assigned)
                return true;
    }
    return false;
}

static bool is_blind(const Modification *update, uint64_t assigned, uint64_t keys) {
    for (int i = 0; i < update->assignments.count; i++) {
        const Assignment *assignment = update->assignments.items[i];
        if (reads_any(update, update->target->first_slot, assignment->value, ~keys))
            return false;
    }
    for (int i = 0; i < update->checks.count; i++) {
        Expression *check = ((const Check *)update->checks.items[i])->condition;
        if (reads_any(update, update->new_row, check, assigned) &&
            reads_any(update, update->new_row, check, ~(assigned | keys)))
            return false;
    }
    return true;
}

static bool is_exact_number(const Type *type) {
    return type == &type_int2 || type == &type_int4 || type == &type_int8 || type == &type_numeric;
}

static Expression *without_exact_casts(Expression *expression) {
    while ((expression->kind == EXPRESSION_CAST || expression->kind == EXPRESSION_TYPMOD) &&
           is_exact_number(expression->type) && is_exact_number(expression->arguments[0]->type))
        expression = expression->arguments[0];
    return expression;
}

static bool is_operator(const Expression *expression, const char *symbol) {
    return expression->kind == EXPRESSION_CALL && !expression->builtin->user &&
           is_exact_number(expression->type) && strcmp(expression->builtin->name, symbol) == 0;
}

/* n + c, c + n or n - c. The amount may be evaluated twice, so it must not be volatile. */
static bool is_addition(const Modification *update, const Assignment *assignment, uint64_t keys) {
    Expression *sum = without_exact_casts(assignment->value);
    Slot first = update->target->first_slot;
    int sides = is_operator(sum, "+") ? 2 : is_operator(sum, "-");
    for (int side = 0; sum->argument_count == 2 && side < sides; side++) {
        const Expression *column = without_exact_casts(sum->arguments[side]);
        Expression *amount = sum->arguments[!side];
        if (column->kind == EXPRESSION_SLOT && column->slot == first + assignment->column &&
            !reads_any(update, first, amount, ~keys) && expression_volatility(amount) != VOLATILE)
            return true;
    }
    return false;
}

static bool is_linear(const Modification *update, Expression *term, uint64_t assigned) {
    term = without_exact_casts(term);
    if (term->kind == EXPRESSION_SLOT || !reads_any(update, update->new_row, term, assigned))
        return true;
    bool is_product = is_operator(term, "*");
    if (!is_product && !is_operator(term, "+") && !is_operator(term, "-"))
        return false;
    int varying = 0;
    for (int i = 0; i < term->argument_count; i++) {
        if (!is_linear(update, term->arguments[i], assigned))
            return false;
        varying += reads_any(update, update->new_row, term->arguments[i], assigned);
    }
    return !is_product || varying == 1;
}

/* Whether, if it holds for two values of the assigned columns, it holds for all between them. */
static bool is_bound(const Modification *update, Expression *check, uint64_t assigned) {
    if (!reads_any(update, update->new_row, check, assigned))
        return true;
    bool is_conjunction = check->kind == EXPRESSION_AND;
    if (!is_conjunction &&
        (check->kind != EXPRESSION_COMPARE || check->builtin->comparison == COMPARE_NOT_EQUAL))
        return false;
    for (int i = 0; i < check->argument_count; i++)
        if (!(is_conjunction ? is_bound : is_linear)(update, check->arguments[i], assigned))
            return false;
    return true;
}

static const Amount *find_amounts(Arena *arena, const Modification *update, uint64_t assigned,
                                  uint64_t keys) {
    Amount *amounts = ARENA_ARRAY(arena, Amount, update->assignments.count);
    for (int i = 0; i < update->assignments.count; i++) {
        const Assignment *assignment = update->assignments.items[i];
        const Type *type = update->target->table->columns[assignment->column].type;
        if (!is_exact_number(type) || !is_addition(update, assignment, keys))
            return NULL;
        amounts[i] = (Amount){assignment->column, type};
    }
    for (int i = 0; i < update->checks.count; i++)
        if (!is_bound(update, ((const Check *)update->checks.items[i])->condition, assigned))
            return NULL;
    return amounts;
}

void plan_key_update(Planner *planner, Plan *modify) {
    const Modification *update = modify->query->modification;
    Plan *scan = modify->input;
    if (modify->query->column_count || update->triggers || update->generated.count ||
        update->records.count || update->view_checks.count ||
        !finds_one_row_by_key(scan, update->target))
        return;
    uint64_t assigned = 0, keys = key_columns_of(scan->scan.access.index);
    for (int i = 0; i < update->assignments.count; i++) {
        int column = ((const Assignment *)update->assignments.items[i])->column;
        if (column >= COLUMN_BITS - 1)
            return;
        assigned |= column_bit(column);
    }
    if (changes_any_key(update, assigned))
        return;
    const Amount *amounts = find_amounts(planner->arena, update, assigned, keys);
    if (amounts) {
        modify->key_update = (KeyUpdate){0, amounts, update->assignments.count};
        scan->scan.reads = READS_KEY_TO_INCREMENT;
    } else if (is_blind(update, assigned, keys)) {
        modify->key_update.blind_columns = assigned;
        scan->scan.reads = READS_KEY_TO_OVERWRITE;
    }
}
