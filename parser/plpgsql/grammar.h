/* parser/plpgsql/grammar.h: the rules that the files of this grammar share. Private to it.
 *
 * A statement's rule starts after its first word, and stops before its semicolon. */
#pragma once
#include "parser/grammar.h"
#include "parser/plpgsql/syntax.h"

typedef struct PlParser {
    Parser *tokens;
    Arena *arena;
    const PlHeader *header;
    PlBody *body;
    const PlName *names;
    int *line, counted; /* The line that the offset `counted` is in. */
} PlParser;

/* names.c */
int pl_line(PlParser *parser);
_Noreturn void pl_fail(const PlParser *parser, const char *message); /* At the current token. */
void pl_enter_level(PlParser *parser, const char *label, const PlStatement *statement);
void pl_add_name(PlParser *parser, const char *name, const PlVariable *variable);
/* The type is one of pg_catalog, or NULL. The variable is not yet in scope. */
PlVariable *pl_new_variable(PlParser *parser, const char *name, const char *type);
PlVariable *pl_declare(PlParser *parser, const char *name, const char *type);
const char *pl_take_name(PlParser *parser);
bool pl_at_name(const PlParser *parser);
List pl_parse_dotted(PlParser *parser); /* Identifiers. */
/* Gives no variable if they name none. *used is how many of the parts the target takes. */
PlTarget pl_find_target(const PlParser *parser, List parts, int *used);
_Noreturn void pl_raise_unknown_variable(const PlParser *parser, List parts);
void pl_require_writable(const PlVariable *variable, int position);
PlTarget pl_target_of(const PlParser *parser, List parts);
List pl_parse_targets(PlParser *parser);

/* sql.c. `ends` lists the tokens that end the SQL, with spaces between. */
bool pl_at_any(const PlParser *parser, const char *ends);
bool pl_accept_any(PlParser *parser, const char *ends);
/* Moves to the end, and returns the offset at which the SQL began. */
int pl_skip_sql(PlParser *parser, const char *ends, PlSqlKind kind);
PlSql *pl_sql_since(PlParser *parser, int start, PlSqlKind kind);
PlSql *pl_parse_expression(PlParser *parser, const char *ends);
List pl_parse_expressions(PlParser *parser, const char *ends); /* `ends` includes the comma. */
PlSql *pl_parse_sql(PlParser *parser, const char *ends);
PlSql *pl_parse_membership(PlParser *parser, const char *variable, const char *ends);
/* [EXECUTE] ... [USING ...], before the token `end`. */
PlQuery pl_parse_query(PlParser *parser, const char *end);
/* These three start at their statement's first token. */
void pl_parse_run(PlParser *parser, PlStatement *statement);
void pl_parse_perform(PlParser *parser, PlStatement *statement);
void pl_parse_assignment(PlParser *parser, PlStatement *statement);
void pl_parse_execute(PlParser *parser, PlStatement *statement);

/* block.c */
const char *pl_parse_label(PlParser *parser); /* NULL if there is none here. */
void pl_parse_end_label(PlParser *parser, const char *label);
void pl_parse_block(PlParser *parser, PlStatement *statement, const char *label);

/* statement.c */
List pl_parse_statements(PlParser *parser);
int pl_first_word_position(const PlParser *parser, const PlStatement *statement); /* Just taken. */

/* loop.c */
bool pl_at_loop(const PlParser *parser);
void pl_parse_loop(PlParser *parser, PlStatement *statement, const char *label);
void pl_parse_exit(PlParser *parser, PlStatement *statement);

/* cursor.c */
Choice pl_parse_scroll(PlParser *parser);
List pl_parse_cursor_arguments(PlParser *parser, const PlVariable *cursor);
void pl_parse_open(PlParser *parser, PlStatement *statement);
void pl_parse_fetch(PlParser *parser, PlStatement *statement);
void pl_parse_move(PlParser *parser, PlStatement *statement);
void pl_parse_close(PlParser *parser, PlStatement *statement);

/* errors.c */
PlHandler *pl_parse_handler(PlParser *parser); /* After WHEN. */
void pl_parse_raise(PlParser *parser, PlStatement *statement);
void pl_parse_assert(PlParser *parser, PlStatement *statement);
void pl_parse_diagnostics(PlParser *parser, PlStatement *statement);
