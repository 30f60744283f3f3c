/* catalog/user_type.h: the Type behind an enum, a domain or a composite type.
 *
 * A Type has no versions and is never freed, since values are read where no catalog is at hand.
 * So every connection sees a new name or label as soon as it is put, and a rollback restores the
 * earlier one. Neither function raises. */
#pragma once
#include "catalog/object.h"

const Type *user_type_create(const UserType *definition);
/* Makes its Type follow the definition. New labels cannot be used until they are committed. */
void user_type_show(const UserType *definition, bool is_committed);
