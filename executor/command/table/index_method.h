/* executor/command/table/index_method.h: PostgreSQL's access methods and operator classes.
 *
 * Every index is a B+tree. A method or a class changes no result, so it is only checked and kept,
 * and a definition that is accepted here is one that PostgreSQL accepts too. */
#pragma once
#include "executor/command/table/options.h"
#include "executor/session_state.h"
#include "types/type.h"

typedef struct IndexMethod {
    const char *name;
    OptionOwner options;
    bool has_many_columns, can_include, can_cluster;
} IndexMethod;

const IndexMethod *index_method_named(const char *name); /* NULL is btree. Raises 42704. */
void index_method_check(const IndexMethod *method, const IndexDefinition *definition);
/* Checks only the schema of a class as it was written, and gives its bare name, or NULL. */
const char *index_method_class_named(Session *session, const IndexMethod *method,
                                     QualifiedName name);
/* Gives the class to keep, which is NULL for the type's default. The name may be NULL. */
const char *index_method_check_class(const IndexMethod *method, const char *name, const Type *type);
