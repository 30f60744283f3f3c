/* executor/plan/implication.h: whether a query's conditions prove a partial index's predicate. */
#pragma once
#include "executor/bind/expression.h"

/* The known conditions are Expressions that are all true. False means only "not proved". A NULL
 * predicate is always true. */
bool conditions_imply(List known, Expression *predicate);
