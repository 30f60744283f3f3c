/* executor/access.h: what a role may do. A superuser may do anything. Any other role has what was
 * granted to it, to PUBLIC and to the roles that it inherits from, and acts as the owner of what
 * those roles own. Each check raises 42501, but another session's temporary table is out of
 * anybody's reach, with 0A000. */
#pragma once
#include "executor/session_state.h"

bool session_is_superuser(Session *session); /* Cheap. */
bool role_is_superuser(Session *session, Oid role);
const char *role_name(Session *session, Oid role); /* NULL if there is none. */
/* One with no rights, if it has been dropped. */
const Role *session_current_role(Session *session);

typedef enum Kinship {
    KIN_MEMBER,   /* It may SET ROLE to the other, */
    KIN_INHERITS, /* has the other's privileges without doing so, */
    KIN_ADMIN,    /* or may grant the other. */
} Kinship;

/* Both follow memberships to any depth, and the second also holds for every superuser. */
bool role_is_kin(Session *session, Oid role, Oid other, Kinship kinship);
bool role_acts_as(Session *session, Oid role, Oid other, Kinship kinship);
/* For a predefined role. True for a superuser. */
bool session_has_rights_of(Session *session, Oid role);
/* Whether it may cancel or end the sessions of that role. */
bool session_may_signal(Session *session, Oid role);
bool session_owns(Session *session, const Object *object); /* True for a superuser. */

/* While a role is borrowed it is the current one, and SET ROLE is refused. The loan stays where it
 * is until it is given back, which an error does too. */
typedef struct RoleLoan {
    Session *session;
    Oid borrower;
    ErrorFrame frame;
} RoleLoan;

void role_borrow(RoleLoan *loan, Session *session, Oid role);
void role_give_back(RoleLoan *loan);

/* The privileges and grant options that the role has in all. It may be GRANTEE_PUBLIC. */
Grant role_privileges(Session *session, Oid role, const Object *object);
bool role_may_connect(const CatalogView *view, Oid role, const Database *database);
/* Whether the current role has any of these. */
bool session_may(Session *session, const Object *object, Privileges any);
/* The same, on the object or on one of its columns. */
bool session_may_in_part(Session *session, const Object *object, Privileges any);
/* On one column, from zero, whether granted there or on the relation. With ANY_COLUMN, on some. */
enum { ANY_COLUMN = -1 };
Grant role_column_privileges(Session *session, Oid role, const Object *relation, int column);

/* Whose privileges its query uses: its owner's, or with security_invoker zero, the current role's.
 */
Oid view_checked_role(const View *view);
/* With security_barrier, a reader's expressions must not meet the rows that it hides. */
bool view_is_barrier(const View *view);

void require_reachable(Session *session, const Object *object);
_Noreturn void raise_permission_denied(const Object *object); /* "permission denied for table t" */
void require_privilege(Session *session, const Object *object, Privileges any);
void require_column_privilege(Session *session, const Object *relation, int column, Privileges any);
void require_type_usage(Session *session, const Type *type); /* To make something out of it. */
bool row_security_applies(Session *session, Oid role, const Object *relation);
/* Every column of every row, as the values in an error or in a view of locks may be. */
bool session_may_read_all(Session *session, const Object *table);
void require_owner(Session *session, const Object *object); /* "must be owner of table t" */
