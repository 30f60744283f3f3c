/* parser/grammar.h: the rules that the files of the grammar share. Private to the parser.
 *
 * A rule starts at its first token, unless its comment says what has been taken. Those that fill
 * in a Statement start after the statement's first word. */
#pragma once
#include "parser/tokens.h"

/* expression.c */
Syntax *syntax_make(Parser *parser, SyntaxKind kind, int position);
Syntax *syntax_make_string(Parser *parser, const char *text, int position);
Syntax *syntax_make_cast(Parser *parser, Syntax *operand, TypeName *type, int position);
/* A call of a function in pg_catalog. The second argument may be NULL. */
Syntax *syntax_make_call(Parser *parser, const char *name, int position, Syntax *first,
                         Syntax *second);
Syntax *parse_expression(Parser *parser);
/* Without the operators that are words, for where NOT, AND or IN means something else. */
Syntax *parse_restricted_expression(Parser *parser);
List parse_expressions(Parser *parser);
List parse_parenthesized_expressions(Parser *parser);
StoredSyntax parse_stored_expression(Parser *parser, Syntax *(*rule)(Parser *));
StoredSyntax parse_parenthesized_stored(Parser *parser);
QualifiedName parse_operator_name(Parser *parser);

/* primary.c */
Syntax *parse_primary(Parser *parser);
List parse_steps(Parser *parser);
Syntax *parse_query_or_expression(Parser *parser); /* After an opening parenthesis. */

/* call.c */
Syntax *parse_call(Parser *parser, QualifiedName name); /* From the parenthesis on. */
Syntax *parse_special_call(Parser *parser);             /* NULL if there is none here. */
Syntax *parse_bare_call(Parser *parser); /* Of any form, as FROM and indexes take it. */
bool parser_at_call(Parser *parser);
Syntax *parse_plain_call(Parser *parser, QualifiedName name); /* Only the parentheses. */
const char *parse_normal_form(Parser *parser);                /* NULL if there is none here. */

/* window.c */
List parse_order_by(Parser *parser); /* Empty if there is none here. */
NullsOrder parse_nulls_order(Parser *parser);
WindowSyntax *parse_window(Parser *parser);

/* type_name.c */
TypeName *parse_type_name(Parser *parser);
TypeName *parse_routine_type(Parser *parser);    /* Also column%TYPE. */
Syntax *parse_sql_typed_literal(Parser *parser); /* NULL if there is none here. */
TypeName *parser_make_type(Parser *parser, QualifiedName name, List modifiers);
TypeName *parser_catalog_type(Parser *parser, const char *name, int position);

/* select.c */
bool parser_at_query(Parser *parser);
bool parser_at_query_continuation(const Parser *parser);
SelectSyntax *parse_query(Parser *parser);
SelectSyntax *parse_parenthesized_query(Parser *parser);
SelectSyntax *parse_query_after_operand(Parser *parser, SelectSyntax *left);
SelectSyntax *parse_query_after_with(Parser *parser, WithSyntax *with);
WithSyntax *parse_with(Parser *parser); /* NULL if there is none here. */
List parse_targets(Parser *parser);
Syntax *parse_where(Parser *parser); /* NULL if there is none here. */
SelectSyntax *syntax_make_select_all(Parser *parser, QualifiedName table);

/* from.c */
List parse_from_list(Parser *parser);
FromSyntax *parse_from_item(Parser *parser);
QualifiedName parse_table_reference(Parser *parser); /* [ONLY] name [*] */

/* modify.c */
Statement *parse_data_statement(Parser *parser); /* SELECT, INSERT, UPDATE, DELETE or MERGE. */
Statement *parse_select_statement(Parser *parser);

/* statement.c */
Statement *parse_statement(Parser *parser);
Statement *parser_begin_statement(Parser *parser, StatementKind kind);
Statement *parser_end_statement(const Parser *parser, Statement *statement);
Statement *parser_claim_into(Parser *parser, Statement *statement);

/* option.c */
OptionSyntax *parser_add_option(Parser *parser, List *options, int position, const char *name,
                                const char *value);
void parser_reject_repeated_options(List options);
const OptionSyntax *parser_find_option(List options, const char *name);
const char *parse_option_value(Parser *parser);
List parse_utility_options(Parser *parser); /* (name [value], ...), if it is here. */
List parse_copy_options(Parser *parser);    /* The same, but any word is a name, as NULL is. */
List parse_storage_options(Parser *parser); /* (name [= value], ...) */
bool parse_cascade(Parser *parser);

/* An option that is spelt with key words. */
typedef struct OptionRule {
    const char *words, *name;
    const char *value;                   /* If the words imply it. */
    const char *(*take_value)(Parser *); /* If it follows them. */
} OptionRule;

bool parse_option_by_rule(Parser *parser, const OptionRule *rules, List *options);

/* transaction.c */
void parse_begin(Parser *parser, Statement *statement);
void parse_start_transaction(Parser *parser, Statement *statement);
void parse_transaction_end(Parser *parser, Statement *statement);
void parse_savepoint(Parser *parser, Statement *statement);
TransactionSyntax *parse_transaction_modes(Parser *parser, bool is_required);

/* setting.c */
void parse_set(Parser *parser, Statement *statement);
void parse_reset_or_show(Parser *parser, Statement *statement);
/* SET or RESET inside another statement, or NULL. */
Statement *parse_setting_clause(Parser *parser);

/* session.c */
void parse_declare(Parser *parser, Statement *statement);
void parse_fetch(Parser *parser, Statement *statement);
void parse_close(Parser *parser, Statement *statement);
void parse_prepare(Parser *parser, Statement *statement);
void parse_execute(Parser *parser, Statement *statement);
void parse_deallocate(Parser *parser, Statement *statement);
void parse_discard(Parser *parser, Statement *statement);
void parse_listen(Parser *parser, Statement *statement);
void parse_notify(Parser *parser, Statement *statement);

/* utility.c */
void parse_copy(Parser *parser, Statement *statement);
void parse_lock(Parser *parser, Statement *statement);
void parse_truncate(Parser *parser, Statement *statement);
void parse_explain(Parser *parser, Statement *statement);
void parse_vacuum(Parser *parser, Statement *statement);
void parse_reindex(Parser *parser, Statement *statement);
void parse_cluster(Parser *parser, Statement *statement);
void parse_refresh(Parser *parser, Statement *statement);

/* table.c */
Persistence parse_persistence(Parser *parser);
void parse_create_table(Parser *parser, Statement *statement, Persistence persistence);
void parse_create_materialized_view(Parser *parser, Statement *statement, Persistence persistence);
void parse_create_view(Parser *parser, Statement *statement, Persistence persistence,
                       bool or_replace);
void parse_tablespace_name(Parser *parser);
void parse_table_method(Parser *parser);

/* index.c */
void parse_create_index(Parser *parser, Statement *statement);
List parse_index_elements(Parser *parser);

/* constraint.c */
ColumnDefinition *parse_column_definition(Parser *parser);
ColumnDefinition *parse_attribute(Parser *parser); /* name type [COLLATE name] */
/* type [COLLATE name] */
ColumnDefinition *parse_column_type(Parser *parser, const char *name, int position);
void parse_column_constraints(Parser *parser, ColumnDefinition *column);
bool parser_at_table_constraint(Parser *parser);
ConstraintDefinition *parse_table_constraint(Parser *parser);
void parse_constraint_attributes(Parser *parser, ConstraintDefinition *constraint,
                                 const char *kind_name);
void parse_generated(Parser *parser, ConstraintDefinition *constraint); /* After GENERATED. */

/* create.c */
void parse_create(Parser *parser, Statement *statement);
bool parse_sequence_option(Parser *parser, List *options);
List parse_sequence_options(Parser *parser);
List parse_database_options(Parser *parser);

/* routine.c */
void parse_create_function(Parser *parser, Statement *statement, bool or_replace);
bool parse_function_option(Parser *parser, List *options);
ObjectName parse_routine_name(Parser *parser);
void parse_do(Parser *parser, Statement *statement);
void parse_call_statement(Parser *parser, Statement *statement);

/* trigger.c */
void parse_create_trigger(Parser *parser, Statement *statement, bool or_replace);

/* object.c */
void parser_refuse_object_kinds(Parser *parser, const char *verb);
ObjectKind parse_object_kind(Parser *parser, const char *verb);
ObjectName parse_object_name(Parser *parser, ObjectKind kind);
List parse_object_names(Parser *parser, ObjectKind kind);
void parse_drop(Parser *parser, Statement *statement);
void parse_comment(Parser *parser, Statement *statement);

/* alter.c */
void parse_alter(Parser *parser, Statement *statement);
AlterAction *parser_add_action(Parser *parser, AlterSyntax *alter);

/* alter_table.c. Those that give a bool take nothing if their action is not here. */
void parse_table_action(Parser *parser, AlterSyntax *alter);
bool parse_owner(Parser *parser, AlterAction *action);
bool parse_default_or_nullness(Parser *parser, AlterAction *action);
bool parse_type_change(Parser *parser, AlterAction *action);
bool parse_constraint_change(Parser *parser, AlterAction *action);
void parse_add(Parser *parser, AlterAction *action, bool only_constraint); /* After ADD. */
void parse_dropped(Parser *parser, AlterAction *action, AlterKind kind);

/* role.c */
RoleSyntax *parse_role(Parser *parser);
List parse_roles(Parser *parser);
const char *parse_role_name(Parser *parser);
List parse_role_options(Parser *parser);
void parse_create_role(Parser *parser, Statement *statement, bool can_log_in);

/* privilege.c */
void parse_grant(Parser *parser, Statement *statement);
void parse_revoke(Parser *parser, Statement *statement);
void parse_default_privileges(Parser *parser, Statement *statement);
void parse_owned(Parser *parser, Statement *statement);

/* policy.c */
PolicyDefinition *parse_policy_clauses(Parser *parser);
void parse_create_policy(Parser *parser, Statement *statement);
