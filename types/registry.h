/* types/registry.h: the families of this layer, and the lookups that the other headers lack. */
#pragma once
#include "types/builtin.h"

extern const Family integer_family;

/* The row for exactly these two types, or NULL. */
const Cast *cast_lookup(Oid source, Oid target);
List casts_all(void); /* Of const Cast *, not to be changed. */
