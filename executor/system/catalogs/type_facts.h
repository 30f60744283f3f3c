/* executor/system/catalogs/type_facts.h: what PostgreSQL's catalogs say of a type beyond its Type.
 *
 * Nothing here affects how values are kept. Drivers choose codecs by the routines' names, and dump
 * tools compare a column's storage with its type's. */
#pragma once
#include "types/builtin.h"

enum { TYPE_ROUTINE_COUNT = 4 };

typedef struct TypeFacts {
    Oid type;
    char alignment, storage;
    Oid collation;
    const char *routine_prefix;
    Oid routines[TYPE_ROUTINE_COUNT]; /* Input, output, receive and send. */
} TypeFacts;

TypeFacts type_facts(const Type *type);
bool type_is_by_value(const Type *type);

/* The rows of pg_proc: every Builtin but the operators, and the types' routines, which have no
 * function. They are indexed once and never change. */
List routines_all(void);
const Builtin *routine_by_oid(Oid oid);

typedef struct OperatorClass {
    Oid oid;
    const char *name;
    Oid family, type;
    bool is_default;
} OperatorClass;

extern const OperatorClass operator_classes[]; /* Ends with {0}. */

/* The one with that name, or the type's default if the name is NULL. Zero if there is none. */
Oid operator_class_find(const Type *type, const char *name);
