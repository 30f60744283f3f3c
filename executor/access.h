/* executor/access.h: what the current role may do. A superuser may do anything, and any other role
 * may use only what it owns. Each check raises 42501. */
#pragma once
#include "executor/session_state.h"

bool session_is_superuser(Session *session); /* Cheap. */
bool role_is_superuser(Session *session, Oid role);
const char *role_name(Session *session, Oid role); /* NULL if there is none. */

void require_access(Session *session, const Object *object); /* "permission denied for table t" */
void require_owner(Session *session, const Object *object);  /* "must be owner of table t" */
