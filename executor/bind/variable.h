/* executor/bind/variable.h: the constants of a program that is to run again with other literals.
 *
 * Such a program is bound exactly as any other, but a constant that comes from a literal points to
 * a Variable. Compiling turns it into a parameter, and so too whatever would be folded from it.
 * Whoever decides something by a constant's value gets it from expression_known_value, which pins
 * the variable: the program then serves only those texts that give it the same value. */
#pragma once
#include "executor/bind/expression.h"

typedef struct Variable {
    int parameter; /* Its place in Program.variables, which all that it is made from precede. */
    const Type *type;
    Value sample; /* What it was when the program was built. */
    bool is_pinned;

    const Expression *folded; /* How it is computed; or else NULL, and it is */
    int literal;              /* this one of the template's, from zero, */
    bool is_negated;          /* with this sign, */
    int32_t typmod;           /* read as its type with this modifier. */
} Variable;

/* Ties a constant to a new variable, which takes its type and sample from the constant. */
void variable_add(Arena *arena, List *variables, Expression *constant, Variable origin);
const Value *variable_samples(Arena *arena, List variables);

static inline bool expression_is_known(const Expression *expression) {
    return expression->kind == EXPRESSION_CONSTANT || expression->variable;
}

/* NULL unless it is known. */
const Value *expression_known_value(const Expression *expression);
void query_pin_variables(Query *query);

/* Reads a string literal as the type. An error gets the position. */
Value literal_read(const Conversion *conversion, Value text, int32_t typmod, int position);
