/* executor/system/functions/object_names.h: from a name in a string to an object's oid. */
#pragma once
#include "types/builtin.h"

/* The type is regclass or one of its kin. Raises if there is no such object. */
Oid object_name_resolve(const Call *call, const Type *type, Value name);
