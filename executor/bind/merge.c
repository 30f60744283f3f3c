/* MERGE: a join of the source to the target, and a Modification for each action. */
#include "executor/bind/binder.h"

static void bind_insertion(Binder *binder, const MergeWhenSyntax *when) {
    Syntax row = {.kind = SYNTAX_ROW, .position = when->position, .list = when->values};
    SelectSyntax values = {.kind = SELECT_VALUES, .rows = list_of(binder->arena, &row)};
    ModifySyntax insert = {.columns = when->columns,
                           .overriding = when->overriding,
                           .source = when->values.count ? &values : NULL};
    bind_insert_source(binder, &insert);
    if (binder->scope->has_set_calls)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "set-returning functions are not allowed in VALUES");
    complete_insertion(binder);
}

/* The action stands in as the query's modification while it is bound. */
static Modification *bind_verb(Binder *binder, const MergeWhenSyntax *when, const Range *old_row) {
    Query *query = binder->scope->query;
    Modification *merge = query->modification;
    Modification *action = query->modification = ARENA_NEW(binder->arena, Modification);
    *action = (Modification){(WriteCommand)(WRITE_INSERT + when->verb - MERGE_INSERT),
                             merge->target, merge->new_row};
    if (when->verb == MERGE_INSERT)
        bind_insertion(binder, when);
    bind_set_clause(binder, when->assignments, old_row, &action->assignments, &action->records);
    bind_table_rules(binder, action);
    query->modification = merge;
    return action;
}

static MergeAction *bind_action(Binder *binder, const MergeWhenSyntax *when, Range *old_row) {
    MergeAction *action = ARENA_NEW(binder->arena, MergeAction);
    action->is_matched = when->matched;
    old_row->is_out_of_reach = !when->matched;
    action->condition = bind_condition(binder, when->condition, CLAUSE_MERGE_WHEN, "WHEN");
    if (when->verb != MERGE_NOTHING)
        action->modification = bind_verb(binder, when, old_row);
    old_row->is_out_of_reach = false;
    return action;
}

static void refuse_unreachable(List whens) {
    bool is_settled[2] = {false, false};
    for (int i = 0; i < whens.count; i++) {
        const MergeWhenSyntax *when = whens.items[i];
        if (is_settled[when->matched])
            raise_error(SQLSTATE_SYNTAX_ERROR,
                        "unreachable WHEN clause specified after unconditional WHEN clause");
        is_settled[when->matched] = !when->condition;
    }
}

void bind_merge(Binder *binder, const ModifySyntax *syntax, Range *old_row) {
    Query *query = binder->scope->query;
    Modification *merge = query->modification;
    refuse_unreachable(syntax->merge_whens);
    if (syntax->with && syntax->with->recursive)
        raise_error(SQLSTATE_SYNTAX_ERROR, "WITH RECURSIVE is not supported for MERGE statement");
    scope_add_range(binder, old_row);
    old_row->is_out_of_reach = true;
    Source *source = bind_from_list(binder, syntax->from, NULL);
    old_row->is_out_of_reach = false;
    Expression *on = bind_condition(binder, syntax->where, CLAUSE_JOIN, "JOIN/ON");
    bool inserts = false;
    for (int i = 0; i < syntax->merge_whens.count; i++) {
        const MergeWhenSyntax *when = syntax->merge_whens.items[i];
        inserts |= when->verb == MERGE_INSERT;
        list_append(binder->arena, &merge->actions, bind_action(binder, when, old_row));
    }
    query->from = join_sources(binder, inserts ? JOIN_LEFT : JOIN_INNER, source, merge->target, on);
}
