/* executor/print/printer.h: what the files of the printer share. */
#pragma once
#include "executor/print/print.h"

enum { INDENT_QUERY = 8, INDENT_STEP = 4 };

/* What a slot stands for in the text: another expression, or a column. */
typedef struct SlotMeaning {
    const Expression *expression;
    const char *relation, *column;
} SlotMeaning;

typedef struct Printer {
    Session *session;
    Arena *arena;
    PrintOptions options;
    Buffer out;
    int indent;
    SlotMeaning *slots;
    int slot_count;
    struct NameScope *scope;   /* The relations' names that are in use. */
    const char *formula_table; /* Its name, which a formula's subqueries put before its columns. */

    /* EXPLAIN keeps to one line, and gives subqueries by their numbers. */
    bool is_for_plan;
    List subplans;
    const char *bare_relation; /* Whose columns need no prefix. */
} Printer;

Printer printer_start(Session *session, Arena *arena, PrintOptions options, int slot_count);

static inline void put(Printer *printer, const char *text) {
    buffer_append_string(&printer->out, text);
}

/* Makes the slot of each call stand for that call. */
void name_results(Printer *printer, List calls);

void put_identifier(Printer *printer, const char *name);
/* Starts a line at the current indent plus `extra`. */
void put_line(Printer *printer, int extra, const char *text);
/* The parentheses that the plain form puts around every operation. */
void put_plain(Printer *printer, const char *parenthesis);

void put_expression(Printer *printer, const Expression *expression);
/* The same, without the implicit casts at the top. */
void put_uncast(Printer *printer, const Expression *expression);
/* The same as put_expression, with the parentheses that it needs as an operand of the parent. */
void put_operand(Printer *printer, const Expression *operand, const Expression *parent);
void put_expressions(Printer *printer, Expression *const *expressions, int count);
/* In a select list, a row or VALUES, where `t.*` would stand for many values. */
void put_list_item(Printer *printer, const Expression *expression);

const Expression *without_implicit_casts(const Printer *printer, const Expression *value);
bool expression_looks_like_call(const Expression *expression);
bool expression_is_whole_row(const Expression *expression);
/* Follows slots that stand for expressions. */
const Expression *printer_resolve(const Printer *printer, const Expression *expression);

void put_constant(Printer *printer, const Expression *constant, bool names_type);
void put_call(Printer *printer, const Expression *call);
void put_aggregate(Printer *printer, const Expression *call);
void put_over(Printer *printer, const Window *window);
/* It either names the window that it is based on, or repeats what that says. */
void put_window_definition(Printer *printer, const Window *window, bool names_base);
void put_sort_key(Printer *printer, const Expression *key, KeyOrder order);
void put_sort_order(Printer *printer, KeyOrder order);
/* CURRENT_DATE and its kin. Gives false if the expression is not one. */
bool put_sql_value(Printer *printer, const Expression *expression);

void put_subquery(Printer *printer, const Expression *expression);
void put_row_against_subquery(Printer *printer, const Expression *let);

/* The table as it is now. */
const Table *printer_table(const Printer *printer, const Table *table);
