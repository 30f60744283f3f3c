/* What each place in a statement lets an expression contain. */
#include "executor/bind/binder.h"
#include "parser/parser.h"

static const ClauseRules rules[CLAUSE_COUNT] = {
    [CLAUSE_SELECT] = {"SELECT", true, true, true},
    [CLAUSE_JOIN] = {"JOIN conditions"},
    [CLAUSE_FROM_FUNCTION] = {"functions in FROM", .allows_set_calls = true},
    [CLAUSE_WHERE] = {"WHERE"},
    [CLAUSE_GROUP_BY] = {"GROUP BY", .allows_set_calls = true},
    [CLAUSE_HAVING] = {"HAVING", .allows_aggregates = true},
    [CLAUSE_WINDOW] = {"window definitions", .allows_aggregates = true},
    [CLAUSE_FRAME_RANGE] = {"window RANGE"},
    [CLAUSE_FRAME_ROWS] = {"window ROWS"},
    [CLAUSE_FRAME_GROUPS] = {"window GROUPS"},
    [CLAUSE_FILTER] = {"FILTER"},
    [CLAUSE_ORDER_BY] = {"ORDER BY", true, true, true},
    [CLAUSE_LIMIT] = {"LIMIT"},
    [CLAUSE_OFFSET] = {"OFFSET"},
    [CLAUSE_VALUES] = {"VALUES"},
    [CLAUSE_SINGLE_VALUES] = {"VALUES", .allows_set_calls = true},
    [CLAUSE_UPDATE] = {"UPDATE"},
    [CLAUSE_RETURNING] = {"RETURNING"},
    [CLAUSE_POLICY] = {"policy expressions"},
    [CLAUSE_MERGE_WHEN] = {"MERGE WHEN conditions"},
    [CLAUSE_DEFAULT] = {"DEFAULT expressions", .refuses_subqueries = "DEFAULT expression"},
    [CLAUSE_GENERATED] = {"column generation expressions",
                          .refuses_subqueries = "column generation expression"},
    [CLAUSE_CHECK] = {"check constraints", .refuses_subqueries = "check constraint"},
    [CLAUSE_DOMAIN_CHECK] = {"check constraints", .refuses_subqueries = "check constraint"},
    [CLAUSE_INDEX_EXPRESSION] = {"index expressions", .refuses_subqueries = "index expression"},
    [CLAUSE_INDEX_PREDICATE] = {"index predicates", .refuses_subqueries = "index predicate"},
    [CLAUSE_TRANSFORM] = {"transform expressions", .refuses_subqueries = "transform expression"},
    [CLAUSE_EXECUTE_PARAMETER] = {"EXECUTE parameters", .refuses_subqueries = "EXECUTE parameter"},
    [CLAUSE_CALL_ARGUMENT] = {"CALL arguments", .refuses_subqueries = "CALL argument"},
    [CLAUSE_COPY_WHERE] = {"COPY FROM WHERE conditions",
                           .refuses_subqueries = "COPY FROM WHERE condition"},
    [CLAUSE_TRIGGER_WHEN] = {"trigger WHEN conditions",
                             .refuses_subqueries = "trigger WHEN condition"},
};

const ClauseRules *clause_rules(Clause clause) {
    return &rules[clause];
}

Expression *bind_in_clause(Binder *binder, const Syntax *syntax, Clause clause) {
    Scope *scope = binder->scope;
    Clause outer = scope->clause;
    scope->clause = clause;
    Expression *expression = bind_expression(binder, syntax);
    scope->clause = outer;
    return expression;
}

Expression *bind_condition(Binder *binder, const Syntax *syntax, Clause clause, const char *name) {
    if (!syntax)
        return NULL;
    return coerce_argument(binder, bind_in_clause(binder, syntax, clause), &type_bool, name);
}

void forget_position(Error *error, void *argument UNUSED) {
    error->position = 0;
}

Expression *bind_stored_syntax(Binder *binder, const Syntax *syntax, Clause clause,
                               const Range *range) {
    ErrorFrame frame = {forget_position};
    error_frame_push(&frame);
    Scope *outer = binder->scope;
    Scope scope = {.query = outer->query, .clause = clause};
    if (range)
        scope.ranges = list_of(binder->arena, range);
    binder->scope = &scope;
    bool kept_dependencies = binder->keeps_dependencies;
    binder->keeps_dependencies = false;
    Expression *expression = bind_expression(binder, syntax);
    if (clause == CLAUSE_CHECK || clause == CLAUSE_DOMAIN_CHECK || clause == CLAUSE_INDEX_PREDICATE)
        expression = coerce_argument(binder, expression, &type_bool, "CHECK");
    binder->keeps_dependencies = kept_dependencies;
    binder->scope = outer;
    error_frame_pop(&frame);
    return expression;
}

Expression *bind_stored_text(Binder *binder, const char *text, Clause clause, const Range *range) {
    bool was_in_stored_text = binder->is_in_stored_text;
    binder->is_in_stored_text = true;
    Expression *expression =
        bind_stored_syntax(binder, parse_expression_text(binder->arena, text), clause, range);
    binder->is_in_stored_text = was_in_stored_text;
    return expression;
}
