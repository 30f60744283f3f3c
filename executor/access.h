/* executor/access.h: what the current role may do. A superuser may do anything, and any other role
 * may use only what it owns. Each check raises 42501, but another session's temporary table is
 * out of anybody's reach, with 0A000. */
#pragma once
#include "executor/session_state.h"

bool session_is_superuser(Session *session); /* Cheap. */
bool role_is_superuser(Session *session, Oid role);
const char *role_name(Session *session, Oid role); /* NULL if there is none. */
/* One with no rights, if it has been dropped. */
const Role *session_current_role(Session *session);
bool session_owns(Session *session, const Object *object); /* True for a superuser. */

void require_access(Session *session, const Object *object); /* "permission denied for table t" */
void require_owner(Session *session, const Object *object);  /* "must be owner of table t" */
