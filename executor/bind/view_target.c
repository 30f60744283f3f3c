/* Writing through views.
 *
 * The statement is bound as a change of the table underneath. A view's columns and its WHERE are
 * bound from its text wherever they are needed, over the old, the new or the excluded row. */
#include "executor/access.h"
#include "executor/bind/binder.h"
#include "executor/trigger/catalog.h"
#include "executor/updatable.h"

struct ViewTarget {
    const View *view;
    ViewWriting writing;
    TableLock *lock;
    ViewTarget *below; /* NULL if its base is the table. */
    List open_views;   /* It, and those above it. */
};

static const char *const verbs[] = {"insert into", "update", "delete from"};

static _Noreturn void raise_not_updatable(const View *view, WriteCommand command,
                                          const char *obstacle) {
    static const char *const actions[] = {"inserting into", "updating", "deleting from"};
    const char *name = write_command_name(command);
    error_raise(&(Error){
        .sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
        .message = error_format("cannot %s view \"%s\"", verbs[command], view->object.name),
        .detail = obstacle,
        .hint = error_format("To enable %s the view, provide an INSTEAD OF %s trigger or an "
                             "unconditional ON %s DO INSTEAD rule.",
                             actions[command], name, name)});
}

static ViewTarget *open_view(Binder *binder, const View *view, WriteCommand command) {
    require_no_view_recursion(binder, view, view->object.name);
    view = (const View *)relation_with_names_settled(binder->session->catalog, &view->object);
    ViewTarget *target = ARENA_NEW(binder->arena, ViewTarget);
    *target = (ViewTarget){view, view_writing(binder->session, binder->arena, view),
                           note_lock(binder, &view->object, LOCK_ROW_EXCLUSIVE),
                           .open_views = list_copy(binder->arena, binder->open_views)};
    list_append(binder->arena, &target->open_views, view);
    const char *obstacle = command == WRITE_DELETE ? target->writing.obstacle
                                                   : view_writing_obstacle(&target->writing);
    if (obstacle)
        raise_not_updatable(view, command, obstacle);
    return target;
}

static const FromSyntax *base_syntax(const ViewTarget *target) {
    return target->writing.syntax->from.items[0];
}

/* A view's text sees nothing of the statement around it, and has its owner's rights. */
static Binder binder_inside(const Binder *binder, const ViewTarget *target) {
    Binder inner = *binder;
    inner.checked_role = view_checked_role(target->view);
    inner.open_views = target->open_views;
    inner.outer_names = NULL;
    return inner;
}

ViewTarget *view_target_open(Binder *binder, const View *view, WriteCommand command,
                             Source **table) {
    stack_check();
    ViewTarget *target = open_view(binder, view, command);
    Binder inner = binder_inside(binder, target);
    const SystemRelation *system;
    const Object *base =
        lock_named_relation(&inner, base_syntax(target)->table, LOCK_ROW_EXCLUSIVE, &system);
    if (base->class == CLASS_VIEW &&
        !trigger_stands_in(binder->session, binder->arena, base, command))
        target->below = view_target_open(&inner, (const View *)base, command, table);
    else
        *table = source_of_target(&inner, base, base->name, command);
    return target;
}

const View *view_target_view(const ViewTarget *target) {
    return target->view;
}

void view_target_need(const ViewTarget *target, Privileges needs) {
    for (; target; target = target->below)
        target->lock->needs |= needs;
}

/* Reading. */

Range *range_of_view_target(Binder *binder, const ViewTarget *target, Source *table,
                            const char *name, Slot first_slot) {
    const View *view = target->view;
    const char **names = ARENA_ARRAY(binder->arena, const char *, view->column_count);
    for (int i = 0; i < view->column_count; i++)
        names[i] = view->columns[i].name;
    Range *range = range_of_table(binder, table, name, first_slot);
    range->table = NULL;
    range->view = target;
    range->relation = view->object.oid;
    range->schema = name == view->object.name ? view->object.parent : 0;
    range->count = view->column_count;
    range->names = names;
    return range;
}

static Range *range_of_base(Binder *binder, const ViewTarget *target, Source *table,
                            Slot first_slot) {
    Range *range = target->below
                       ? range_of_view_target(binder, target->below, table,
                                              target->below->view->object.name, first_slot)
                       : range_of_table(binder, table, table->table->object.name, first_slot);
    /* The alias is for this text alone, and must not rename the statement's source. */
    Source stand_in = *table;
    range->source = &stand_in;
    apply_alias(binder, range, &base_syntax(target)->alias);
    range->source = table;
    return range;
}

static Expression *bind_in_view(Binder *binder, const ViewTarget *target, Source *table,
                                Slot first_slot, const Syntax *syntax) {
    Binder inner = binder_inside(binder, target);
    return bind_stored_syntax(&inner, syntax, CLAUSE_WHERE,
                              range_of_base(binder, target, table, first_slot));
}

Expression *view_target_column(Binder *binder, const Range *range, int index) {
    note_column_use(range->view->lock, index, PRIVILEGE_SELECT);
    const TargetSyntax *output = range->view->writing.syntax->targets.items[index];
    return coerce_unknown_to_text(binder, bind_in_view(binder, range->view, range->source,
                                                       range->first_slot, output->expression));
}

/* NULL if it has no WHERE. */
static Expression *own_condition(Binder *binder, const ViewTarget *target, Source *table,
                                 Slot first_slot) {
    const Syntax *where = target->writing.syntax->where;
    return where ? coerce_argument(binder, bind_in_view(binder, target, table, first_slot, where),
                                   &type_bool, "WHERE")
                 : NULL;
}

/* A comparison of bare columns and fixed values cannot fail, and tells nobody what it saw. */
static bool is_leakproof(const Expression *term) {
    if (term->kind != EXPRESSION_COMPARE)
        return false;
    for (int side = 0; side < 2; side++) {
        Expression *operand = expression_without_relabels(term->arguments[side]);
        if (operand->kind != EXPRESSION_SLOT && (expression_contains(operand, EXPRESSION_SLOT) ||
                                                 expression_contains(operand, EXPRESSION_SUBQUERY)))
            return false;
    }
    return true;
}

static Expression *only_if(Binder *binder, Expression *guard, Expression *test) {
    Expression *choice = expression_new(binder->arena, EXPRESSION_CASE, &type_bool, 3);
    choice->arguments[0] = guard;
    choice->arguments[1] = test;
    choice->arguments[2] = expression_constant(binder->arena, &type_bool, value_bool(false));
    return choice;
}

/* The planner orders terms as it likes, so those that a barrier must keep from its hidden rows
 * are put behind a second test of its condition. */
Expression *view_target_restrict(Binder *binder, const ViewTarget *target, Source *table,
                                 Expression *condition) {
    if (!target)
        return condition;
    const ViewTarget *barrier = target;
    while (barrier && !view_is_barrier(barrier->view))
        barrier = barrier->below;
    List terms = {0}, outer = {0}, guarded = {0};
    expression_split_and(
        binder->arena,
        view_target_restrict(binder, target->below, table,
                             own_condition(binder, target, table, table->first_slot)),
        &terms);
    expression_split_and(binder->arena, condition, &outer);
    for (int i = 0; i < outer.count; i++)
        list_append(binder->arena, barrier && !is_leakproof(outer.items[i]) ? &guarded : &terms,
                    outer.items[i]);
    if (guarded.count) {
        Expression *guard = view_target_restrict(binder, barrier, table, NULL);
        Expression *test = expression_and(binder->arena, guarded);
        list_append(binder->arena, &terms, guard ? only_if(binder, guard, test) : test);
    }
    return expression_and(binder->arena, terms);
}

/* Writing. */

int view_target_base_column(const ViewTarget *target, int index, WriteCommand command) {
    for (; target; target = target->below) {
        ViewColumn column = target->writing.columns[index];
        if (column.obstacle)
            error_raise(&(Error){.sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                                 .message = error_format(
                                     "cannot %s column \"%s\" of view \"%s\"", verbs[command],
                                     target->view->columns[index].name, target->view->object.name),
                                 .detail = column.obstacle});
        note_column_use(target->lock, index, write_privilege(command));
        index = column.base;
    }
    return index;
}

static bool stands_for(const ViewTarget *target, int index, int table_column) {
    for (; target && index >= 0; target = target->below)
        index = target->writing.columns[index].base;
    return index == table_column;
}

const char *view_target_default(const ViewTarget *target, int table_column, bool looks_below) {
    for (; target; target = looks_below ? target->below : NULL)
        for (int i = 0; i < target->view->column_count; i++)
            if (target->view->columns[i].default_text && stands_for(target, i, table_column))
                return target->view->columns[i].default_text;
    return NULL;
}

/* The innermost view's check comes first. */
static void add_checks(Binder *binder, Modification *modification, const ViewTarget *target,
                       bool is_cascaded) {
    CheckOption option = view_check_option(target->view);
    if (target->below)
        add_checks(binder, modification, target->below, is_cascaded || option == CHECK_CASCADED);
    if (!is_cascaded && option == CHECK_NONE)
        return;
    Check check = {target->view->object.name,
                   own_condition(binder, target, modification->target, modification->new_row)};
    if (check.condition)
        list_append(binder->arena, &modification->view_checks,
                    arena_copy(binder->arena, &check, sizeof check));
}

void bind_view_checks(Binder *binder, Modification *modification) {
    if (modification->view && modification->command != WRITE_DELETE)
        add_checks(binder, modification, modification->view, false);
}
