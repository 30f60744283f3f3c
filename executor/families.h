/* executor/families.h: the families of builtins that need a session or the catalog. */
#pragma once
#include "types/builtin.h"

extern const Family notify_family;
extern const Family object_name_family;
extern const Family definition_family;
extern const Family property_family;
extern const Family privilege_family;

/* Call once, before the first lookup of a type or a function. */
void families_register(void);
