/* executor/command/naming.h: where a new object goes, what it is called and whose it is. */
#pragma once
#include "executor/session_state.h"
#include "parser/definition_syntax.h"

/* The schema to create in, checked for the right to do so and locked against being dropped. It may
 * be temporary even if that was not asked for: by pg_temp in the name or in search_path. */
const Schema *creation_schema(Session *session, QualifiedName name, bool is_temporary);
/* The same for SET SCHEMA, which refuses to move anything into or out of a temporary schema. */
const Schema *destination_schema(Session *session, const Object *object, const char *name);

/* Reserves the name of a new relation or composite type. If it is taken this raises 42P07, or
 * with if_not_exists sends the notice and returns false. */
bool claim_relation_name(Session *session, ObjectClass class, Oid schema, const char *name,
                         bool if_not_exists);

/* The same for one that SET SCHEMA is about to move there. */
void claim_moved_relation_name(Session *session, Oid schema, const char *name);

/* "first_second_label", cut to fit, with a number after the label if need be. `second` may be
 * NULL. A relation's name is reserved, and avoids the schema's constraints too. */
const char *choose_relation_name(Session *session, Arena *arena, Oid schema, const char *first,
                                 const char *second, const char *label);
const char *choose_constraint_name(Session *session, Arena *arena, Oid schema, const char *first,
                                   const char *second, const char *label);

/* Raises 42704 if there is none. */
const Role *resolve_role(Session *session, const RoleSyntax *role);
/* For OWNER TO and AUTHORIZATION: also checks that the current role may give things to it. */
Oid resolve_new_owner(Session *session, const RoleSyntax *role);
/* Raises unless the object could have been created as that owner's. */
void require_may_give(Session *session, const Object *object, Oid owner);
/* All of OWNER TO, for a draft of an object that has no parts. */
void change_owner(Session *session, Object *draft, const RoleSyntax *role);
