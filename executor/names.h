/* executor/names.h: from the names in a statement to objects, through search_path. */
#pragma once
#include "executor/session_state.h"
#include "executor/system/relation.h"
#include "parser/expression_syntax.h"

/* Exactly one is set, or neither if there is no such relation. */
typedef struct FoundRelation {
    const Object *object;
    const SystemRelation *system;
} FoundRelation;

/* Takes no lock. Only a wrong database name raises. */
FoundRelation names_find_relation(Session *session, QualifiedName name);

/* Finds it, has `lock` lock it, refreshes the catalog, and starts over if the name then means
 * something else. The object is therefore current, and stays so while the lock is held. */
typedef void (*RelationLocker)(Session *session, const Object *relation, void *argument);
FoundRelation names_lock_relation_with(Session *session, QualifiedName name, RelationLocker lock,
                                       void *argument);
/* The same for a name in the catalog's own text, which needs no right to use its schema. */
FoundRelation names_lock_stored_relation(Session *session, QualifiedName name, RelationLocker lock,
                                         void *argument);
/* The same with a plain lock, raising 42P01 if there is none, unless missing_ok. */
FoundRelation names_lock_relation(Session *session, QualifiedName name, LockMode mode,
                                  bool missing_ok);
_Noreturn void raise_undefined_relation(Session *session, QualifiedName name);
const char *names_dotted(QualifiedName name); /* For a message. It lasts as error_format's does. */

typedef struct ResolvedType {
    const Type *type;
    int32_t typmod;
} ResolvedType;

/* Raises 42704 if there is none, or gives a NULL type if missing_ok. */
ResolvedType names_find_type(Session *session, const TypeName *name, bool missing_ok);
const Type *names_type_by_oid(Session *session, Oid oid); /* Built in or not; NULL if none. */

/* The Builtins that a function's or an operator's name may mean: those that are built in, and then
 * the catalog's in the order of search_path. */
List names_find_functions(Session *session, Arena *arena, const char *schema, const char *name);

/* For the kinds of object that only pg_catalog has. Raises if the schema does not exist. */
bool names_may_be_built_in(Session *session, QualifiedName name);

/* Every collation that exists sorts by code point, so one is checked and then forgotten. */
bool names_is_collation(Session *session, QualifiedName name);
void require_collatable(const Type *type, int position); /* Raises 42804. */
/* Both checks, for the COLLATE of a definition. It has no name if none was written. */
void require_collation(Session *session, QualifiedName collation, const Type *type);

/* Differs whenever the same text might bind differently for a reason outside the catalog. */
uint64_t names_version(Session *session);

/* The schemas that are searched, in order, with the temporary one and pg_catalog if implied. */
const Oid *names_search_path(Session *session, bool with_implied, int *count);
const char *names_schema_name(Session *session, Oid schema);
/* Gives NULL if there is none, or raises 3F000. pg_temp is the session's own temporary schema. */
const Schema *names_find_schema(Session *session, const char *name, bool missing_ok);
Oid names_temporary_schema(Session *session); /* Zero until the session has one. */
/* Raises 0A000 if the name is qualified by another database. */
void names_check_database(Session *session, QualifiedName name);

/* The names in search_path, whether or not they exist, with "$user" replaced. */
List names_written_path(Session *session, Arena *arena);
void names_format_temporary_schema(const Session *session, char name[NAME_MAX_BYTES + 1]);

/* Its contents are built in, and nothing can be created in it. */
static inline bool schema_is_system(Oid schema) {
    return schema < FIRST_USER_OID && schema != SCHEMA_PUBLIC;
}
