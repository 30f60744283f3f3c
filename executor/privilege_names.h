/* executor/privilege_names.h: privileges as words and as letters. */
#pragma once
#include "base/buffer.h"
#include "catalog/object.h"

Privileges privilege_named(const char *name, size_t length); /* In any case. Zero if unknown. */
const char *privilege_name(Privileges privileges);           /* Of the first, in upper case. */
void grant_append_letters(Buffer *out, Grant grant);         /* As in an aclitem: "ar*w". */
