/* executor/system/catalogs/standard.h: what the readers of information_schema share.
 *
 * Each shows only the objects that the current role may use. */
#pragma once
#include "executor/names.h"
#include "executor/system/catalogs/rows.h"

static inline Value yes_or_no(bool truth) {
    return value_string(truth ? "YES" : "NO");
}

static inline Value standard_catalog(const Session *session) {
    return value_string(database_name(session));
}

static inline Value standard_schema(Session *session, Oid schema) {
    return value_string(names_schema_name(session, schema));
}
