/* catalog/user_type.h: the Type behind an enum, a domain or a composite type.
 *
 * Values are read where no catalog is at hand, so a Type that has been used is never freed, and
 * never changes how it reads them. A definition whose fields or base change gets a new Type with
 * the same oid. Names and labels do change in place: every connection sees a new one as soon as it
 * is put, and a rollback restores the earlier one. None of these functions raises. */
#pragma once
#include "catalog/object.h"

/* Gives one reference: to the old definition's Type if that still fits, or else to a new one. */
const Type *user_type_derive(const UserType *definition, const UserType *old);
void user_type_release(const Type *type);
/* Makes its Type follow the definition. New labels cannot be used until they are committed. */
void user_type_show(const UserType *definition, bool is_committed);
/* Most row types are never used, and go with their tables. This one will stay. */
const Type *user_type_use(const UserType *definition);
bool user_type_is_used(const UserType *definition);
