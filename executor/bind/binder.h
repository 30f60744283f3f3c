/* executor/bind/binder.h: the state of binding one statement, and what its parts share. */
#pragma once
#include "executor/formula.h"
#include "executor/program.h"
#include "types/builtin_types.h"
#include "types/record.h"

/* A name in FROM, and the columns that it offers. */
typedef struct Range {
    const char *name;
    Oid relation, schema; /* Of a relation; the schema only if it has no alias. */
    int count;
    const char *const *names; /* NULL for a dropped column. */
    /* What each column means. A table has none made ahead: its columns are from first_slot on. */
    Expression **values;
    const Table *table;
    const ViewTarget *view; /* Nor has a view that is written through, whose source is the table. */
    Source *source;
    Slot first_slot;
    bool shows_name, shows_columns;
    bool is_out_of_reach; /* An earlier item of FROM, while one without LATERAL is bound. */
    bool is_barred;       /* Even with LATERAL: the other side of the join may have no row of it. */
    bool is_nullable, is_join;
    bool is_target; /* Of a write, which needs SELECT too only if it names one of these columns. */
} Range;

/* A name from WITH. */
typedef struct CommonName {
    const CommonTableSyntax *syntax;
    CommonTable *table; /* NULL until its binding has begun. */
    struct Scope *scope;
    const Query *shape; /* Whose targets are its columns: NULL while they are not known. */
    bool is_being_bound, may_be_inlined;
} CommonName;

typedef struct RowLocking {
    bool applies;
    LockMode mode;
    WaitPolicy wait;
} RowLocking;

/* One level of query. */
typedef struct Scope {
    struct Scope *outer;
    Query *query;
    const SelectSyntax *syntax;
    List ranges;
    List common_names;
    const CommonName *defining; /* Which of them is being bound. */
    bool is_in_expression;      /* Its query is a subquery there, and not in FROM or WITH. */
    bool is_binding_nullable;   /* The item of FROM at hand is on an outer join's nullable side. */
    int last_use;               /* Binder.column_uses, when one of its columns was last named. */
    bool is_recursive;          /* Its common names are visible before they are bound. */
    Clause clause;
    RowLocking inherited_locking;
    Slot end_of_from;
    bool has_aggregates, has_set_calls;
    List borrowed_aggregates; /* Written in a subquery, but about this level's rows. */
} Scope;

typedef struct Binder {
    Session *session;
    Arena *arena;
    Program *program;
    Scope *scope;
    bool binds_only, needs_no_rights, keeps_dependencies, makes_variables;
    bool is_listing_columns; /* For a join's range, so they are not being named yet. */
    bool ignores_row_security;
    bool is_stored_query;                /* The statement is a materialized view's. */
    int column_uses, common_table_count; /* So far in the statement. */
    Oid checked_role;                    /* The owner of the view that is being bound, or zero. */
    List open_views;                     /* Those whose queries are being bound. */
    const Type *value_type;              /* Of VALUE, in a domain's check, */
    Slot value_slot;                     /* and where it is. */
    OuterNames *outer_names;
    const Syntax *procedure_call; /* The one call that must be of a procedure. */
    bool assigns_through_text;    /* As PL/pgSQL does, where there is no assignment cast. */
    bool runs_without_session;    /* An index's expression. */
    bool expands_routines;
    bool is_in_stored_text; /* A default or a check, whose names were vetted when it was made. */
} Binder;

static inline Slot binder_new_slots(Binder *binder, int count) {
    binder->program->slot_count += count;
    return binder->program->slot_count - count;
}

static inline int binder_new_state(Binder *binder) {
    return binder->program->state_count++;
}

/* scope.c */
void scope_enter(Binder *binder, Scope *scope, Query *query);
void scope_leave(Binder *binder);
Range *range_of_table(Binder *binder, Source *source, const char *name, Slot first_slot);
/* The table or view that the query changes, over a row that starts at that slot. */
Range *range_of_target(Binder *binder, const char *name, Slot first_slot);
void scope_add_range(Binder *binder, Range *range);
/* That no range from `middle` on has the name of one from `first` up to `middle`. */
void require_distinct_names(Binder *binder, int first, int middle);
Expression *range_column(Binder *binder, const Range *range, int index, int position);
Expression *bind_column(Binder *binder, const Syntax *syntax);
TransitionName find_transition(const Binder *binder, QualifiedName name);
OuterNames *outer_names_in_force(const Binder *binder);  /* None in the catalog's own text. */
bool scope_has_column(Binder *binder, const char *name); /* At this level. */
/* Appends Targets for `*`, `t.*` or `(value).*`, or returns false if the syntax is none of them. */
bool expand_star(Binder *binder, const Syntax *syntax, List *targets);
void note_dependency(Binder *binder, Oid object, int column);

/* clause.c */
typedef struct ClauseRules {
    const char *name;
    bool allows_aggregates, allows_windows, allows_set_calls;
    const char *refuses_subqueries; /* The name for that error, or NULL. */
} ClauseRules;

const ClauseRules *clause_rules(Clause clause);
Expression *bind_in_clause(Binder *binder, const Syntax *syntax, Clause clause);
Expression *bind_condition(Binder *binder, const Syntax *syntax, Clause clause, const char *name);
/* An ErrorFrame's function, for while a text other than the statement's is being bound. */
void forget_position(Error *error, void *argument);
/* Text from the catalog, which sees only the range's columns, or none if that is NULL. */
Expression *bind_stored_text(Binder *binder, const char *text, Clause clause, const Range *range);
Expression *bind_stored_syntax(Binder *binder, const Syntax *syntax, Clause clause,
                               const Range *range);

/* scalar.c */
Expression *bind_expression(Binder *binder, const Syntax *syntax);
Expression *bind_parameter(Binder *binder, int number, int position);
Expression *make_node(Binder *binder, ExpressionKind kind, const Type *type, List arguments);
Expression *make_unary(Binder *binder, ExpressionKind kind, const Type *type, Expression *argument);
/* Makes a reference to a new slot, which the expression that is being built will fill. */
Expression *make_temporary(Binder *binder, const Expression *value);
const char *expression_name(const Syntax *syntax); /* NULL if nothing in it suggests one. */
const char *column_name_for(const Syntax *syntax);

/* container.c */
Expression *bind_row(Binder *binder, const Syntax *syntax);
Expression *bind_array(Binder *binder, const Syntax *syntax);
Expression *bind_array_as(Binder *binder, const Syntax *syntax, const Type *type, int32_t typmod);
Expression *bind_steps(Binder *binder, const Syntax *syntax);
Expression *bind_assigned(Binder *binder, const Syntax *syntax);
Expression *apply_steps(Binder *binder, Expression *base, List steps, int step_count);
/* The container with one part replaced, for `SET a[1] = value` and `SET a.field = value`. */
Expression *assign_through_steps(Binder *binder, Expression *container, const ColumnTarget *target,
                                 int first_step, Expression *value);
const RecordFields *fields_of_record(Binder *binder, const Expression *record); /* Or NULL. */
Expression *make_field(Binder *binder, Expression *record, const RecordFields *fields, int field);
const Type *array_type_of(const Type *element, int position);

/* coerce.c. The first gives NULL if there is no such cast. */
Expression *try_coerce(Binder *binder, Expression *value, const Type *type, int32_t typmod,
                       CastContext context);
Expression *coerce_implicitly(Binder *binder, Expression *value, const Type *type);
Expression *coerce_explicitly(Binder *binder, Expression *value, const Type *type, int32_t typmod,
                              int position);
/* For an argument of AND, WHERE, LIMIT and the like, which `construct` names. */
Expression *coerce_argument(Binder *binder, Expression *value, const Type *type,
                            const char *construct);
Expression *coerce_to_column(Binder *binder, Expression *value, const char *name, const Type *type,
                             int32_t typmod);
Expression *coerce_unknown_to_text(Binder *binder, Expression *value);
/* Casts them all, in place, and returns the type and the typmod that they share. */
const Type *coerce_to_common_type(Binder *binder, Expression **values, int count,
                                  const char *construct, int32_t *typmod);
const char *describe_type(Binder *binder, const Type *type);

/* operator.c */
typedef struct OperatorName {
    const char *schema, *symbol;
    int position;
} OperatorName;

OperatorName operator_of(const Syntax *syntax);
/* The left may be NULL, and both may be rows. */
Expression *make_operation(Binder *binder, OperatorName name, Expression *left, Expression *right);
Expression *make_row_comparison(Binder *binder, OperatorName name, Expression **left,
                                Expression **right, int count);
Expression *bind_operator(Binder *binder, const Syntax *syntax);
Expression *bind_quantified(Binder *binder, const Syntax *syntax);
Expression *bind_distinct(Binder *binder, const Syntax *syntax);
Expression *bind_nullif(Binder *binder, const Syntax *syntax);
Expression *bind_in(Binder *binder, const Syntax *syntax);
Expression *bind_between(Binder *binder, const Syntax *syntax);

/* call.c */
Expression *bind_call(Binder *binder, const Syntax *node);
Expression *bind_sql_value(Binder *binder, const Syntax *syntax);
Expression *make_resolved_call(Binder *binder, Resolution resolution, List arguments, int position);
/* It need not be registered, and the arguments must fit it. */
Expression *make_call_of(Binder *binder, const Builtin *builtin, List arguments);
/* `t.f` means f(t) where there is no such column. NULL if no function takes the argument.
 * `earlier_column_uses` is the count from before that was bound, which gives an aggregate its
 * level. */
Expression *bind_field_call(Binder *binder, const char *name, Expression *argument,
                            int earlier_column_uses);

/* user_call.c */
bool has_user_function(List candidates);
/* The candidates that fit the call, each as a function of the arguments in their written order. */
List forms_for_call(Binder *binder, const CallSyntax *syntax, List candidates);
bool form_has_rival(const Builtin *chosen, List forms); /* One that only defaults tell apart. */
/* Turns the call of a form into one of the function as it was declared. */
void finish_user_call(Binder *binder, const CallSyntax *syntax, Expression *call);
Query *bind_procedure_call(Binder *binder, const Syntax *syntax);

/* expand.c. What a call of a routine comes to, with no routine left in it; or else 0A000. */
Expression *expand_routine_call(Binder *binder, const Expression *call);

/* aggregate.c */
Expression *finish_aggregate(Binder *binder, const CallSyntax *syntax, Expression *call,
                             int earlier_column_uses);
void require_star_or_arguments(const CallSyntax *syntax, const Expression *call);
/* Binds DISTINCT, ORDER BY and FILTER. */
AggregateCall *add_aggregate_modifiers(Binder *binder, const CallSyntax *syntax, Expression *call);
/* Hands an aggregate or a GROUPING() to the query that computes it, and returns how to read it. */
Expression *give_to_owner(Binder *binder, Expression *call, int earlier_column_uses);
void finish_grouping(Binder *binder);

/* grouping_sets.c */
bool has_grouping_sets(const SelectSyntax *syntax); /* Which may be NULL. */
void bind_group_by(Binder *binder, const SelectSyntax *syntax);
int find_group_key(const Query *query, const Expression *expression); /* Or -1. */
Expression *bind_grouping(Binder *binder, const Syntax *syntax);
void resolve_grouping(Binder *binder, Expression *call);

/* within_group.c */
bool fits_within_group(const CallSyntax *syntax, const Builtin *builtin);
void check_within_group(const CallSyntax *syntax, const Expression *call);
AggregateCall form_within_group(Binder *binder, const CallSyntax *syntax, Expression *call);

/* window.c */
void bind_window_clause(Binder *binder, List syntaxes);
Expression *finish_window_call(Binder *binder, const CallSyntax *syntax, Expression *call);
_Noreturn void raise_not_for_windows(const char *function, int position);
void collect_window_calls(Binder *binder);

/* subquery.c */
Expression *bind_subquery(Binder *binder, const Syntax *syntax);
Expression *bind_quantified_subquery(Binder *binder, const Syntax *syntax);
Expression *bind_row_subquery(Binder *binder, const Syntax *syntax);
Expression *bind_row_against_subquery(Binder *binder, const Syntax *syntax);

/* from.c, relation.c and function_source.c. Binding an item adds its ranges to the scope. */
Source *bind_from_list(Binder *binder, List items, Source *first);
Source *join_sources(Binder *binder, JoinKind kind, Source *left, Source *right, Expression *on);
Source *source_new(Binder *binder, SourceKind kind, const char *name, int column_count);
/* Gives the source its columns' names, and returns its range, which is not yet in scope. */
Range *range_of_source(Binder *binder, Source *source, const char *const *names,
                       const Type *const *types, const int32_t *typmods);
Range *range_of_query(Binder *binder, Query *query, const char *name, bool is_nullable);
bool query_can_be_merged(const Query *query, bool is_nullable);
Range *range_of_outputs(Binder *binder, Source *source, const Query *query);
Range *range_of_subquery(Binder *binder, Query *query, const char *name); /* Never merged. */
void rename_columns(Binder *binder, Range *range, List identifiers, const char *owner_kind);
void apply_alias(Binder *binder, Range *range, const AliasSyntax *alias);
Range *bind_relation(Binder *binder, const FromSyntax *syntax, bool is_nullable);
/* What a command writes: a table, or a view whose triggers stand in for the command. */
Source *source_of_target(Binder *binder, const Object *relation, const char *name,
                         WriteCommand command);
Range *range_for_formula(Binder *binder, const Table *table, const char *name); /* No lock. */
const Object *lock_named_relation(Binder *binder, QualifiedName name, LockMode mode,
                                  const SystemRelation **system);
TableLock *note_lock(Binder *binder, const Object *relation, LockMode mode);
void note_column_use(TableLock *lock, int column, Privileges use); /* The lock may be NULL. */
void require_no_view_recursion(const Binder *binder, const void *view, const char *name);
const Object *relation_with_names_settled(CatalogView *catalog, const Object *view);
Range *bind_function_source(Binder *binder, const FromSyntax *syntax);

/* with.c */
void bind_with(Binder *binder, const WithSyntax *syntax);
void drop_unread_common_tables(Binder *binder);
/* NULL if the name is not a common table's. */
Range *bind_common_reference(Binder *binder, const FromSyntax *syntax, bool is_nullable);

/* select.c, order.c and set_operation.c */
typedef struct SelectOptions {
    bool keeps_unknowns; /* Untyped outputs are left for the caller to give types. */
    bool is_in_expression;
    RowLocking locking;
    CommonName *recursion; /* Which this query defines. */
} SelectOptions;

Query *bind_select(Binder *binder, const SelectSyntax *syntax, SelectOptions options);
void bind_targets(Binder *binder, List syntaxes, Clause clause);
int add_target(Binder *binder, Expression *expression, const char *name);
void finish_query(Binder *binder); /* Gives the targets their slots, and leaves the scope. */
Source *source_of_rows(Binder *binder, List rows, int width);
/* Arrays of Expressions. DEFAULT is refused unless there is a function to stand in for it. */
List bind_values_rows(Binder *binder, List syntaxes, int *width,
                      Expression *(*bind_default)(Binder *, const Syntax *));
void collect_set_calls(Binder *binder, Expression *expression, List *levels);
/* The target that an item of ORDER BY, GROUP BY or DISTINCT ON means, added if need be. */
int find_or_add_target(Binder *binder, const Syntax *syntax, Clause clause, const char *name);
void bind_ordering(Binder *binder, const SelectSyntax *syntax);
/* For what is evaluated once, before the query's rows are read. */
Expression *bind_without_own_columns(Binder *binder, const Syntax *syntax, Clause clause,
                                     const char *name);
KeyOrder bind_sort_order(Binder *binder, const SortSyntax *syntax);
void require_order(Binder *binder, const Expression *expression, const char *operator_kind);
void bind_set_operation(Binder *binder, const SelectSyntax *syntax, SelectOptions options);

/* locking.c */
RowLocking locking_for(const Scope *scope, const char *name);
void finish_locking(Binder *binder);

/* modify.c, merge.c and assign.c */
Query *bind_modification(Binder *binder, const Statement *statement);
Query *bind_load(Binder *binder, const Table *table, const int *columns, int column_count);
void bind_table_rules(Binder *binder, Modification *modification);
void bind_merge(Binder *binder, const ModifySyntax *syntax, Range *old_row);
const char *write_command_name(WriteCommand command);
Privileges write_privilege(WriteCommand command); /* None for MERGE, whose actions have theirs. */
/* Adds or extends the column's Assignment. The old value is what a part is assigned into. */
void assign_column(Binder *binder, List *assignments, const ColumnTarget *target, Expression *value,
                   Expression *old_value);
void bind_set_clause(Binder *binder, List syntaxes, const Range *old_row, List *assignments,
                     List *records);
void bind_insert_source(Binder *binder, const ModifySyntax *syntax);
void complete_insertion(Binder *binder); /* Gives every other column its default. */
void bind_on_conflict(Binder *binder, const OnConflictSyntax *syntax, Range *old_row);

/* view_target.c. The first also gives the source of the table underneath. */
ViewTarget *view_target_open(Binder *binder, const View *view, WriteCommand command,
                             Source **table);
const View *view_target_view(const ViewTarget *target);
Range *range_of_view_target(Binder *binder, const ViewTarget *target, Source *table,
                            const char *name, Slot first_slot);
Expression *view_target_column(Binder *binder, const Range *range, int index);
void bind_view_checks(Binder *binder, Modification *modification);
/* In the rest, a target of NULL is a table that is written directly. */
void view_target_need(const ViewTarget *target, Privileges needs); /* On each of the views. */
/* The condition, which may be NULL, and that the views show the old row. */
Expression *view_target_restrict(Binder *binder, const ViewTarget *target, Source *table,
                                 Expression *condition);
/* The table's column that the view's stands for. Raises if there is none. */
int view_target_base_column(const ViewTarget *target, int index, WriteCommand command);
const char *view_target_default(const ViewTarget *target, int table_column, bool looks_below);

/* policy.c. The second comes last, when it is known whether the statement reads its target. */
void bind_read_policies(Binder *binder, Source *source);
void bind_write_policies(Binder *binder, Modification *write);

/* statement.c */
Query *bind_statement(Binder *binder, const Statement *statement);
void finish_parameters(Binder *binder);
ResultShape describe_result(Binder *binder, const Query *query);
void make_updatable_cursor(Query *query);
