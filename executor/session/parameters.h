/* executor/session/parameters.h: the values of a portal's parameters. */
#pragma once
#include "executor/session/portal.h"

/* Both take one item for each of the portal's parameters. The second takes Syntax. */
void parameters_read(Portal *portal, const RawParameter *raw);
void parameters_evaluate(Portal *portal, List arguments);
