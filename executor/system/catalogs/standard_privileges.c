/* executor/system/catalogs/standard_privileges.c: information_schema's grants and roles. */
#include "catalog/acl.h"
#include "executor/access.h"
#include "executor/privilege_names.h"
#include "executor/system/catalogs/standard.h"

enum { MOST_NAME_PARTS = 6 };

/* Every row is the two roles, the names of what is granted, the privilege and its option. */
typedef struct Granted {
    const Object *object;
    Value names[MOST_NAME_PARTS];
    int name_count;
    bool omits_public; /* As the role_ views do. */
} Granted;

static void add_grant(Session *session, RowStore *rows, const Granted *what, Grant grant) {
    if ((what->omits_public || grant.grantee != GRANTEE_PUBLIC) &&
        !session_may_use(session, grant.grantee) && !session_may_use(session, grant.grantor))
        return;
    Value row[MOST_NAME_PARTS + 5] = {
        value_string(owner_name(session, rows->arena, grant.grantor)),
        value_string(grant.grantee ? owner_name(session, rows->arena, grant.grantee) : "PUBLIC")};
    memcpy(row + 2, what->names, sizeof what->names);
    Value *ending = row + 2 + what->name_count;
    for (Privileges rest = grant.privileges; rest; rest &= rest - 1) {
        Privileges one = rest & -rest;
        ending[0] = value_string(privilege_name(one));
        ending[1] = yes_or_no(grant.options & one || grant.grantee == what->object->owner);
        ending[2] = yes_or_no(one == PRIVILEGE_SELECT); /* A table's with_hierarchy. */
        row_store_append(rows, row);
    }
}

static void add_grants(Session *session, RowStore *rows, const Granted *what) {
    Grant space[DEFAULT_GRANT_LIMIT];
    Acl acl = acl_of(what->object, space);
    for (int i = 0; i < acl.count; i++)
        add_grant(session, rows, what, acl.items[i]);
}

static Granted granted_object(Session *session, const Object *object, bool omits_public) {
    return (Granted){object,
                     {standard_catalog(session), standard_schema(session, object->parent),
                      value_string(object->name)},
                     3,
                     omits_public};
}

/* A grant on the table counts for each of its columns. */
static void add_column_grants(Session *session, RowStore *rows, const Granted *table) {
    int count;
    const Column *columns = object_columns(table->object, &count);
    for (const Column *column = columns; column < columns + count; column++) {
        Granted what = *table;
        what.names[what.name_count++] = value_string(column->name);
        Object both = column_with_its_relation(rows->arena, table->object, column);
        for (int i = 0; !column->is_dropped && i < both.acl.count; i++) {
            Grant grant = both.acl.items[i];
            grant.privileges &= COLUMN_PRIVILEGES;
            add_grant(session, rows, &what, grant);
        }
    }
}

static void read_relations(Session *session, RowStore *rows, bool omits_public,
                           void (*add)(Session *, RowStore *, const Granted *)) {
    List relations = relations_all(session, rows->arena);
    for (int i = 0; i < relations.count; i++) {
        const Relation *relation = relations.items[i];
        if (!relation->object || !relation_is_shown(session, relation))
            continue;
        Granted what = granted_object(session, relation->object, omits_public);
        add(session, rows, &what);
    }
}

static void read_routines(Session *session, RowStore *rows, bool omits_public) {
    List routines = catalog_list(session->catalog, rows->arena, CLASS_ROUTINE);
    for (int i = 0; i < routines.count; i++) {
        const Object *routine = routines.items[i];
        Granted what = granted_object(session, routine, omits_public);
        memcpy(what.names + 3, what.names, 3 * sizeof(Value));
        what.names[2] =
            value_string(arena_format(rows->arena, "%s_%u", routine->name, routine->oid));
        what.name_count = 6;
        add_grants(session, rows, &what);
    }
}

static const SystemColumn table_columns[] = {{"grantor", TYPE_NAME},
                                             {"grantee", TYPE_NAME},
                                             {"table_catalog", TYPE_NAME},
                                             {"table_schema", TYPE_NAME},
                                             {"table_name", TYPE_NAME},
                                             {"privilege_type", TYPE_VARCHAR},
                                             {"is_grantable", TYPE_VARCHAR},
                                             {"with_hierarchy", TYPE_VARCHAR},
                                             {0}};

static void read_table_privileges(Session *session, RowStore *rows) {
    read_relations(session, rows, false, add_grants);
}

static void read_role_table_grants(Session *session, RowStore *rows) {
    read_relations(session, rows, true, add_grants);
}

static const SystemColumn column_columns[] = {
    {"grantor", TYPE_NAME},           {"grantee", TYPE_NAME},         {"table_catalog", TYPE_NAME},
    {"table_schema", TYPE_NAME},      {"table_name", TYPE_NAME},      {"column_name", TYPE_NAME},
    {"privilege_type", TYPE_VARCHAR}, {"is_grantable", TYPE_VARCHAR}, {0}};

static void read_column_privileges(Session *session, RowStore *rows) {
    read_relations(session, rows, false, add_column_grants);
}

static void read_role_column_grants(Session *session, RowStore *rows) {
    read_relations(session, rows, true, add_column_grants);
}

static const SystemColumn routine_columns[] = {{"grantor", TYPE_NAME},
                                               {"grantee", TYPE_NAME},
                                               {"specific_catalog", TYPE_NAME},
                                               {"specific_schema", TYPE_NAME},
                                               {"specific_name", TYPE_NAME},
                                               {"routine_catalog", TYPE_NAME},
                                               {"routine_schema", TYPE_NAME},
                                               {"routine_name", TYPE_NAME},
                                               {"privilege_type", TYPE_VARCHAR},
                                               {"is_grantable", TYPE_VARCHAR},
                                               {0}};

static void read_routine_privileges(Session *session, RowStore *rows) {
    read_routines(session, rows, false);
}

static void read_role_routine_grants(Session *session, RowStore *rows) {
    read_routines(session, rows, true);
}

static const char enabled_roles_query[] = "SELECT rolname AS role_name FROM pg_catalog.pg_roles"
                                          " WHERE pg_catalog.pg_has_role(oid, 'USAGE')";

const SystemRelation standard_privilege_relations[] = {
    {13416, SCHEMA_INFORMATION, "table_privileges", table_columns, read_table_privileges},
    {13421, SCHEMA_INFORMATION, "role_table_grants", table_columns, read_role_table_grants},
    {13285, SCHEMA_INFORMATION, "column_privileges", column_columns, read_column_privileges},
    {13344, SCHEMA_INFORMATION, "role_column_grants", column_columns, read_role_column_grants},
    {13353, SCHEMA_INFORMATION, "routine_privileges", routine_columns, read_routine_privileges},
    {13358, SCHEMA_INFORMATION, "role_routine_grants", routine_columns, read_role_routine_grants},
    {13325, SCHEMA_INFORMATION, "enabled_roles", .query_text = enabled_roles_query},
    {0},
};
