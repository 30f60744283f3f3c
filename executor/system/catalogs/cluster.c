/* executor/system/catalogs/cluster.c: the catalogs of databases, roles and schemas. */
#include "executor/access.h"
#include "executor/system/catalogs/rows.h"

enum { POSTGRES_UTF8 = 6 };

static Value public_schema_privileges(Arena *arena) {
    Value items[] = {value_string("pg_database_owner=UC/pg_database_owner"),
                     value_string("=U/pg_database_owner")};
    return array_build(arena, &type_aclitem, items, COUNT_OF(items));
}

static const SystemColumn namespace_columns[] = {{"oid", TYPE_OID},
                                                 {"nspname", TYPE_NAME},
                                                 {"nspowner", TYPE_OID},
                                                 {"nspacl", TYPE_ACLITEM_ARRAY},
                                                 {0}};

static void read_namespace(Session *session, RowStore *rows) {
    List schemas = objects_to_read(session, rows, CLASS_SCHEMA);
    for (int i = 0; i < schemas.count; i++) {
        const Object *schema = schemas.items[i];
        if (schema_is_listed(schema->oid))
            add_row(rows, namespace_columns,
                    (Field[]){
                        {"oid", value_integer(schema->oid)},
                        {"nspname", value_string(schema->name)},
                        {"nspowner", value_integer(schema->owner)},
                        {"nspacl", acl_value(session, rows->arena, schema)},
                        {0},
                    });
    }
}

static const SystemColumn init_privs_columns[] = {{"objoid", TYPE_OID},
                                                  {"classoid", TYPE_OID},
                                                  {"objsubid", TYPE_INT4},
                                                  {"privtype", TYPE_CHAR},
                                                  {"initprivs", TYPE_ACLITEM_ARRAY},
                                                  {0}};

static void read_init_privs(Session *session, RowStore *rows) {
    if (catalog_find(session->catalog, SCHEMA_PUBLIC))
        row_store_append(rows,
                         (Value[]){value_integer(SCHEMA_PUBLIC),
                                   value_integer(CATALOG_PG_NAMESPACE), value_integer(0),
                                   value_integer('i'), public_schema_privileges(rows->arena)});
}

static const SystemColumn database_columns[] = {{"oid", TYPE_OID},
                                                {"datname", TYPE_NAME},
                                                {"datdba", TYPE_OID},
                                                {"encoding", TYPE_INT4},
                                                {"datlocprovider", TYPE_CHAR},
                                                {"datistemplate", TYPE_BOOL},
                                                {"datallowconn", TYPE_BOOL},
                                                {"datconnlimit", TYPE_INT4},
                                                {"datfrozenxid", TYPE_XID},
                                                {"datminmxid", TYPE_XID},
                                                {"dattablespace", TYPE_OID},
                                                {"datcollate", TYPE_TEXT},
                                                {"datctype", TYPE_TEXT},
                                                {"daticulocale", TYPE_TEXT},
                                                {"datcollversion", TYPE_TEXT},
                                                {"datacl", TYPE_ACLITEM_ARRAY},
                                                {0}};

static void read_database(Session *session, RowStore *rows) {
    List databases = catalog_list(session->catalog, rows->arena, CLASS_DATABASE);
    for (int i = 0; i < databases.count; i++) {
        const Database *database = databases.items[i];
        add_row(rows, database_columns,
                (Field[]){
                    {"oid", value_integer(database->object.oid)},
                    {"datname", value_string(database->object.name)},
                    {"datdba", value_integer(database->object.owner)},
                    {"encoding", value_integer(POSTGRES_UTF8)},
                    {"datlocprovider", value_integer('c')},
                    {"datistemplate", value_bool(database->is_template)},
                    {"datallowconn", value_bool(database->allows_connections)},
                    {"datconnlimit", value_integer(database->connection_limit)},
                    {"dattablespace", value_integer(TABLESPACE_DEFAULT)},
                    {"datcollate", value_string("C.UTF-8")},
                    {"datctype", value_string("C.UTF-8")},
                    {"datacl", acl_value(session, rows->arena, &database->object)},
                    {0},
                });
    }
}

static const SystemColumn tablespace_columns[] = {{"oid", TYPE_OID},
                                                  {"spcname", TYPE_NAME},
                                                  {"spcowner", TYPE_OID},
                                                  {"spcacl", TYPE_ACLITEM_ARRAY},
                                                  {"spcoptions", TYPE_TEXT_ARRAY},
                                                  {0}};

static void read_tablespace(Session *session UNUSED, RowStore *rows) {
    add_row(rows, tablespace_columns,
            (Field[]){
                {"oid", value_integer(TABLESPACE_DEFAULT)},
                {"spcname", value_string("pg_default")},
                {"spcowner", value_integer(BUILTIN_OWNER)},
                {0},
            });
}

static const SystemColumn db_role_setting_columns[] = {
    {"setdatabase", TYPE_OID}, {"setrole", TYPE_OID}, {"setconfig", TYPE_TEXT_ARRAY}, {0}};

static void add_settings(RowStore *rows, Oid database, Oid role, Value settings) {
    if (!settings.is_null)
        row_store_append(rows, (Value[]){value_integer(database), value_integer(role), settings});
}

static void read_db_role_setting(Session *session, RowStore *rows) {
    Arena *arena = rows->arena;
    List databases = catalog_list(session->catalog, arena, CLASS_DATABASE);
    List roles = catalog_list(session->catalog, arena, CLASS_ROLE);
    for (int i = 0; i < databases.count; i++) {
        const Database *database = databases.items[i];
        add_settings(rows, database->object.oid, 0, settings_array(arena, database->settings, 0));
    }
    for (int i = 0; i < roles.count; i++) {
        const Role *role = roles.items[i];
        for (int j = -1; j < databases.count; j++) {
            Oid database = j < 0 ? 0 : ((const Object *)databases.items[j])->oid;
            add_settings(rows, database, role->object.oid,
                         settings_array(arena, role->settings, database));
        }
    }
}

static void require_superuser(Session *session, const char *relation) {
    if (!session_is_superuser(session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied for %s", relation);
}

static const SystemColumn authid_columns[] = {{"oid", TYPE_OID},
                                              {"rolname", TYPE_NAME},
                                              {"rolsuper", TYPE_BOOL},
                                              {"rolinherit", TYPE_BOOL},
                                              {"rolcreaterole", TYPE_BOOL},
                                              {"rolcreatedb", TYPE_BOOL},
                                              {"rolcanlogin", TYPE_BOOL},
                                              {"rolreplication", TYPE_BOOL},
                                              {"rolbypassrls", TYPE_BOOL},
                                              {"rolconnlimit", TYPE_INT4},
                                              {"rolpassword", TYPE_TEXT},
                                              {"rolvaliduntil", TYPE_TIMESTAMPTZ},
                                              {0}};

static void read_authid(Session *session, RowStore *rows) {
    require_superuser(session, "table pg_authid");
    List roles = catalog_list(session->catalog, rows->arena, CLASS_ROLE);
    for (int i = 0; i < roles.count; i++) {
        const Role *role = roles.items[i];
        add_row(rows, authid_columns,
                (Field[]){
                    {"oid", value_integer(role->object.oid)},
                    {"rolname", value_string(role->object.name)},
                    {"rolsuper", value_bool(role->is_superuser)},
                    {"rolinherit", value_bool(role->inherits)},
                    {"rolcreaterole", value_bool(role->can_create_roles)},
                    {"rolcreatedb", value_bool(role->can_create_databases)},
                    {"rolcanlogin", value_bool(role->can_login)},
                    {"rolreplication", value_bool(role->can_replicate)},
                    {"rolbypassrls", value_bool(role->bypasses_row_security)},
                    {"rolconnlimit", value_integer(role->connection_limit)},
                    {"rolpassword", value_string(role->verifier)},
                    {"rolvaliduntil", value_integer_or_null(role->valid_until, role->has_expiry)},
                    {0},
                });
    }
}

static const char hidden_password[] = "********";

static const SystemColumn roles_columns[] = {{"rolname", TYPE_NAME},
                                             {"rolsuper", TYPE_BOOL},
                                             {"rolinherit", TYPE_BOOL},
                                             {"rolcreaterole", TYPE_BOOL},
                                             {"rolcreatedb", TYPE_BOOL},
                                             {"rolcanlogin", TYPE_BOOL},
                                             {"rolreplication", TYPE_BOOL},
                                             {"rolconnlimit", TYPE_INT4},
                                             {"rolpassword", TYPE_TEXT},
                                             {"rolvaliduntil", TYPE_TIMESTAMPTZ},
                                             {"rolbypassrls", TYPE_BOOL},
                                             {"rolconfig", TYPE_TEXT_ARRAY},
                                             {"oid", TYPE_OID},
                                             {0}};

static void read_roles(Session *session, RowStore *rows) {
    List roles = catalog_list(session->catalog, rows->arena, CLASS_ROLE);
    for (int i = 0; i < roles.count; i++) {
        const Role *role = roles.items[i];
        add_row(rows, roles_columns,
                (Field[]){
                    {"rolname", value_string(role->object.name)},
                    {"rolsuper", value_bool(role->is_superuser)},
                    {"rolinherit", value_bool(role->inherits)},
                    {"rolcreaterole", value_bool(role->can_create_roles)},
                    {"rolcreatedb", value_bool(role->can_create_databases)},
                    {"rolcanlogin", value_bool(role->can_login)},
                    {"rolreplication", value_bool(role->can_replicate)},
                    {"rolconnlimit", value_integer(role->connection_limit)},
                    {"rolpassword", value_string(hidden_password)},
                    {"rolvaliduntil", value_integer_or_null(role->valid_until, role->has_expiry)},
                    {"rolbypassrls", value_bool(role->bypasses_row_security)},
                    {"rolconfig", settings_array(rows->arena, role->settings, 0)},
                    {"oid", value_integer(role->object.oid)},
                    {0},
                });
    }
}

static const SystemColumn user_columns[] = {
    {"usename", TYPE_NAME},         {"usesysid", TYPE_OID},
    {"usecreatedb", TYPE_BOOL},     {"usesuper", TYPE_BOOL},
    {"userepl", TYPE_BOOL},         {"usebypassrls", TYPE_BOOL},
    {"passwd", TYPE_TEXT},          {"valuntil", TYPE_TIMESTAMPTZ},
    {"useconfig", TYPE_TEXT_ARRAY}, {0}};

static void add_users(Session *session, RowStore *rows, bool shows_verifiers) {
    List roles = catalog_list(session->catalog, rows->arena, CLASS_ROLE);
    for (int i = 0; i < roles.count; i++) {
        const Role *role = roles.items[i];
        if (role->can_login)
            add_row(
                rows, user_columns,
                (Field[]){
                    {"usename", value_string(role->object.name)},
                    {"usesysid", value_integer(role->object.oid)},
                    {"usecreatedb", value_bool(role->can_create_databases)},
                    {"usesuper", value_bool(role->is_superuser)},
                    {"userepl", value_bool(role->can_replicate)},
                    {"usebypassrls", value_bool(role->bypasses_row_security)},
                    {"passwd", value_string(shows_verifiers ? role->verifier : hidden_password)},
                    {"valuntil", value_integer_or_null(role->valid_until, role->has_expiry)},
                    {"useconfig", settings_array(rows->arena, role->settings, 0)},
                    {0},
                });
    }
}

static void read_user(Session *session, RowStore *rows) {
    add_users(session, rows, false);
}

static void read_shadow(Session *session, RowStore *rows) {
    require_superuser(session, "view pg_shadow");
    add_users(session, rows, true);
}

static const SystemColumn auth_members_columns[] = {{"roleid", TYPE_OID},
                                                    {"member", TYPE_OID},
                                                    {"grantor", TYPE_OID},
                                                    {"admin_option", TYPE_BOOL},
                                                    {0}};

static void read_auth_members(Session *session, RowStore *rows) {
    List roles = catalog_list(session->catalog, rows->arena, CLASS_ROLE);
    for (int i = 0; i < roles.count; i++) {
        const Role *member = roles.items[i];
        for (int j = 0; j < member->membership_count; j++) {
            const Membership *membership = &member->memberships[j];
            row_store_append(rows, (Value[]){value_integer(membership->role),
                                             value_integer(member->object.oid),
                                             value_integer(membership->grantor),
                                             value_bool(membership->is_admin)});
        }
    }
}

static const SystemColumn default_acl_columns[] = {{"oid", TYPE_OID},
                                                   {"defaclrole", TYPE_OID},
                                                   {"defaclnamespace", TYPE_OID},
                                                   {"defaclobjtype", TYPE_CHAR},
                                                   {"defaclacl", TYPE_ACLITEM_ARRAY},
                                                   {0}};

static void read_default_acl(Session *session, RowStore *rows) {
    static const char letters[CLASS_COUNT] = {[CLASS_SCHEMA] = 'n',
                                              [CLASS_TABLE] = 'r',
                                              [CLASS_SEQUENCE] = 'S',
                                              [CLASS_ROUTINE] = 'f',
                                              [CLASS_TYPE] = 'T'};
    List schemas = catalog_list(session->catalog, rows->arena, CLASS_SCHEMA);
    for (int i = 0; i < schemas.count; i++) {
        const Schema *keeper = schemas.items[i];
        Oid schema = keeper->object.oid == SCHEMA_PG_CATALOG ? 0 : keeper->object.oid;
        for (int j = 0; j < keeper->default_acl_count; j++) {
            const DefaultAcl *entry = &keeper->default_acls[j];
            row_store_append(
                rows, (Value[]){value_integer(entry->oid), value_integer(entry->role),
                                value_integer(schema), value_integer(letters[entry->class]),
                                acl_value(session, rows->arena, &(Object){.acl = entry->acl})});
        }
    }
}

const SystemRelation cluster_relations[] = {
    {826, SCHEMA_PG_CATALOG, "pg_default_acl", default_acl_columns, read_default_acl},
    {2615, SCHEMA_PG_CATALOG, "pg_namespace", namespace_columns, read_namespace,
     .keys = {{"oid", SEARCH_BY_OID}}},
    {3394, SCHEMA_PG_CATALOG, "pg_init_privs", init_privs_columns, read_init_privs},
    {1262, SCHEMA_PG_CATALOG, "pg_database", database_columns, read_database},
    {1213, SCHEMA_PG_CATALOG, "pg_tablespace", tablespace_columns, read_tablespace},
    {2964, SCHEMA_PG_CATALOG, "pg_db_role_setting", db_role_setting_columns, read_db_role_setting},
    {1260, SCHEMA_PG_CATALOG, "pg_authid", authid_columns, read_authid},
    {12000, SCHEMA_PG_CATALOG, "pg_roles", roles_columns, read_roles},
    {12014, SCHEMA_PG_CATALOG, "pg_user", user_columns, read_user},
    {CATALOG_PG_SHADOW, SCHEMA_PG_CATALOG, "pg_shadow", user_columns, read_shadow},
    {1261, SCHEMA_PG_CATALOG, "pg_auth_members", auth_members_columns, read_auth_members},
    {0},
};
