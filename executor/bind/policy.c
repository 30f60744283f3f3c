/* Row-level security: the conditions that a table's policies put on a statement.
 *
 * What hides rows is the first filter of the table's scan, so no expression of the statement meets
 * a hidden row. Only an index's comparisons come earlier. A program is bound for one role. */
#include "executor/access.h"
#include "executor/bind/binder.h"
#include "parser/parser.h"

typedef struct PolicyUse {
    PolicyCommand command;
    Slot row;
    bool is_new_row; /* Then WITH CHECK applies, where a policy has one. */
} PolicyUse;

static Oid bound_role(const Binder *binder, const Source *source) {
    return source->table_lock->role ? source->table_lock->role : binder->session->current_role;
}

static bool is_bound_by_policies(const Binder *binder, const Source *source) {
    if (!source->table->has_row_security || binder->binds_only || binder->ignores_row_security)
        return false;
    return source->table_lock->has_policies =
               row_security_applies(binder->session, bound_role(binder, source), source->relation);
}

static bool is_for_role(Session *session, const Policy *policy, Oid role) {
    const Acl *roles = &policy->object.acl;
    for (int i = 0; i < roles->count; i++)
        if (roles->items[i].grantee == GRANTEE_PUBLIC ||
            role_is_kin(session, role, roles->items[i].grantee, KIN_INHERITS))
            return true;
    return false;
}

/* Its subqueries need the role's privileges, and its reading of the row itself needs none. */
static Expression *bind_policy_text(Binder *binder, Source *source, const Policy *policy,
                                    const char *text, Slot row) {
    if (list_find(binder->open_views, policy) >= 0)
        raise_error(SQLSTATE_INVALID_OBJECT_DEFINITION,
                    "infinite recursion detected in policy for relation \"%s\"",
                    source->relation->name);
    Binder inner = *binder;
    inner.checked_role = source->table_lock->role;
    inner.open_views = list_copy(binder->arena, binder->open_views);
    list_append(binder->arena, &inner.open_views, policy);
    Privileges *column_uses = source->table_lock->column_uses;
    source->table_lock->column_uses = NULL;
    Expression *condition =
        bind_stored_syntax(&inner, parse_expression_text(binder->arena, text), CLAUSE_POLICY,
                           range_of_table(binder, source, source->relation->name, row));
    source->table_lock->column_uses = column_uses;
    return coerce_argument(binder, condition, &type_bool, "POLICY");
}

static void add_check(Binder *binder, List *checks, const char *name, Expression *condition) {
    list_append(binder->arena, checks,
                arena_copy(binder->arena, &(Check){name, condition}, sizeof(Check)));
}

/* Adds a nameless Check that some permissive policy holds, and one for each restrictive policy. */
static void add_policies(Binder *binder, Source *source, PolicyUse use, List *checks) {
    CatalogView *catalog = binder->session->catalog;
    List all = catalog_dependents(catalog, binder->arena, source->relation->oid, CLASS_POLICY);
    List permissive = {0}, restrictive = {0};
    for (int i = 0; i < all.count; i++) {
        const Policy *policy = all.items[i];
        if (policy->object.parent != source->relation->oid ||
            (policy->command != POLICY_ALL && policy->command != use.command) ||
            !is_for_role(binder->session, policy, bound_role(binder, source)))
            continue;
        policy = (const Policy *)relation_with_names_settled(catalog, &policy->object);
        const char *text =
            use.is_new_row && policy->check_text ? policy->check_text : policy->using_text;
        Expression *condition =
            text ? bind_policy_text(binder, source, policy, text, use.row) : NULL;
        if (condition && policy->is_restrictive)
            add_check(binder, &restrictive, policy->object.name, condition);
        else if (condition)
            list_append(binder->arena, &permissive, condition);
    }
    add_check(binder, checks, NULL,
              permissive.count > 1 ? make_node(binder, EXPRESSION_OR, &type_bool, permissive)
              : permissive.count
                  ? permissive.items[0]
                  : expression_constant(binder->arena, &type_bool, value_bool(false)));
    list_append_all(binder->arena, checks, restrictive);
}

static void hide_rows(Binder *binder, Source *source, PolicyCommand command) {
    List checks = {0}, terms = {0};
    add_policies(binder, source, (PolicyUse){command, source->first_slot}, &checks);
    expression_split_and(binder->arena, source->policy, &terms);
    for (int i = 0; i < checks.count; i++)
        list_append(binder->arena, &terms, ((const Check *)checks.items[i])->condition);
    source->policy = expression_and(binder->arena, terms);
}

void bind_read_policies(Binder *binder, Source *source) {
    if (!is_bound_by_policies(binder, source))
        return;
    if (source->is_locked)
        hide_rows(binder, source, POLICY_UPDATE);
    hide_rows(binder, source, POLICY_SELECT);
}

static PolicyCommand policy_command_of(WriteCommand command) {
    return command == WRITE_INSERT   ? POLICY_INSERT
           : command == WRITE_UPDATE ? POLICY_UPDATE
                                     : POLICY_DELETE;
}

/* A statement that reads the table must also be allowed to see the row. */
static List checks_of_row(Binder *binder, Source *target, PolicyUse use, bool reads) {
    List checks = {0};
    add_policies(binder, target, use, &checks);
    if (reads)
        add_policies(binder, target, (PolicyUse){POLICY_SELECT, use.row}, &checks);
    return checks;
}

static void bind_row_checks(Binder *binder, RowPolicies *policies, const Modification *write,
                            PolicyCommand command, bool checks_old_row, bool reads) {
    Source *target = write->target;
    if (checks_old_row)
        policies->old_row =
            checks_of_row(binder, target, (PolicyUse){command, target->first_slot}, reads);
    if (command != POLICY_DELETE)
        policies->new_row =
            checks_of_row(binder, target, (PolicyUse){command, write->new_row, true}, reads);
}

/* UPDATE and DELETE pass over a row that they may not change. An upsert or a MERGE fails on it. */
void bind_write_policies(Binder *binder, Modification *write) {
    Source *target = write->target;
    if (!is_bound_by_policies(binder, target))
        return;
    bool reads = target->table_lock->needs & PRIVILEGE_SELECT;
    for (int i = 0; i < write->actions.count; i++) {
        Modification *action = ((const MergeAction *)write->actions.items[i])->modification;
        bool is_matched = action && action->command != WRITE_INSERT;
        if (action)
            bind_row_checks(binder, &action->policies, action, policy_command_of(action->command),
                            is_matched, is_matched);
    }
    if (write->command != WRITE_MERGE)
        bind_row_checks(binder, &write->policies, write, policy_command_of(write->command), false,
                        reads);
    if (write->on_conflict && write->on_conflict->assignments.count)
        bind_row_checks(binder, &write->on_conflict->policies, write, POLICY_UPDATE, true, reads);
    if (write->command == WRITE_UPDATE || write->command == WRITE_DELETE)
        hide_rows(binder, target, policy_command_of(write->command));
    if (write->command == WRITE_MERGE || (reads && write->command != WRITE_INSERT))
        hide_rows(binder, target, POLICY_SELECT);
}
