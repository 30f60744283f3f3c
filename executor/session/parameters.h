/* executor/session/parameters.h: the values of parameters, from a Bind message or from EXECUTE. */
#pragma once
#include "executor/session/portal.h"

/* Both take one item for each parameter. The second takes Syntax. */
void parameters_read(Portal *portal, const RawParameter *raw);
const Value *parameters_evaluate(Session *session, Arena *arena, const Prepared *prepared,
                                 List arguments);
