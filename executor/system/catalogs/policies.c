/* executor/system/catalogs/policies.c: the catalogs of row-level security. */
#include "executor/system/catalogs/rows.h"
#include "types/builtin_types.h"

static const SystemColumn policy_columns[] = {{"oid", TYPE_OID},
                                              {"polname", TYPE_NAME},
                                              {"polrelid", TYPE_OID},
                                              {"polcmd", TYPE_CHAR},
                                              {"polpermissive", TYPE_BOOL},
                                              {"polroles", TYPE_OID_ARRAY},
                                              {"polqual", TYPE_PG_NODE_TREE},
                                              {"polwithcheck", TYPE_PG_NODE_TREE},
                                              {0}};

static void read_policy(Session *session, RowStore *rows) {
    List policies = catalog_list(session->catalog, rows->arena, CLASS_POLICY);
    for (int i = 0; i < policies.count; i++) {
        const Policy *policy = policies.items[i];
        const Object *object = &policy->object;
        ArrayBuilder roles = {rows->arena};
        for (int j = 0; j < object->acl.count; j++)
            array_builder_add(&roles, value_integer(object->acl.items[j].grantee));
        row_store_append(
            rows,
            (Value[]){value_integer(object->oid), value_string(object->name),
                      value_integer(object->parent), value_integer(policy->command),
                      value_bool(!policy->is_restrictive), array_builder_finish(&roles, &type_oid),
                      value_string(policy->using_text), value_string(policy->check_text)});
    }
}

static const char policies_query[] =
    "SELECT nspname AS schemaname, relname AS tablename, polname AS policyname,"
    " CASE WHEN polpermissive THEN 'PERMISSIVE' ELSE 'RESTRICTIVE' END AS permissive,"
    " CASE WHEN polroles = '{0}' THEN '{public}' ELSE ARRAY(SELECT rolname"
    "  FROM pg_catalog.pg_roles role WHERE role.oid = ANY (polroles) ORDER BY 1) END AS roles,"
    " CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE'"
    "  WHEN 'd' THEN 'DELETE' ELSE 'ALL' END AS cmd,"
    " pg_catalog.pg_get_expr(polqual, polrelid) AS qual,"
    " pg_catalog.pg_get_expr(polwithcheck, polrelid) AS with_check"
    " FROM pg_catalog.pg_policy, pg_catalog.pg_class class, pg_catalog.pg_namespace schema"
    " WHERE class.oid = polrelid AND schema.oid = relnamespace";

const SystemRelation policy_relations[] = {
    {CATALOG_PG_POLICY, SCHEMA_PG_CATALOG, "pg_policy", policy_columns, read_policy},
    {12018, SCHEMA_PG_CATALOG, "pg_policies", .query_text = policies_query},
    {0},
};
