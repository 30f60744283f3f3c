/* types/comparisons.h: the comparison operators, which all follow from a type's compare method. */
#pragma once
#include "types/builtin.h"

/* Makes their rows, which end with a zero entry and are never freed. */
const Builtin *comparisons_derive(void);
