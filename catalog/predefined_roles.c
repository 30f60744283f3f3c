#include "catalog/predefined_roles.h"

#include "catalog/cluster.h"

static const struct {
    Oid oid;
    const char *name;
} roles[] = {
    {ROLE_MONITOR, "pg_monitor"},
    {ROLE_READ_ALL_SETTINGS, "pg_read_all_settings"},
    {ROLE_READ_ALL_STATS, "pg_read_all_stats"},
    {ROLE_STAT_SCAN_TABLES, "pg_stat_scan_tables"},
    {ROLE_SIGNAL_BACKEND, "pg_signal_backend"},
    {ROLE_CHECKPOINT, "pg_checkpoint"},
    {ROLE_READ_SERVER_FILES, "pg_read_server_files"},
    {ROLE_WRITE_SERVER_FILES, "pg_write_server_files"},
    {ROLE_EXECUTE_SERVER_PROGRAM, "pg_execute_server_program"},
    {ROLE_DATABASE_OWNER, "pg_database_owner"},
    {ROLE_READ_ALL_DATA, "pg_read_all_data"},
    {ROLE_WRITE_ALL_DATA, "pg_write_all_data"},
};

void predefined_roles_install(void) {
    Membership of_monitor[] = {{ROLE_READ_ALL_SETTINGS, ROLE_FIRST_SUPERUSER},
                               {ROLE_READ_ALL_STATS, ROLE_FIRST_SUPERUSER},
                               {ROLE_STAT_SCAN_TABLES, ROLE_FIRST_SUPERUSER}};
    CatalogView *view = catalog_view_open(NULL, NULL);
    for (size_t i = 0; i < COUNT_OF(roles); i++) {
        Role role = {{CLASS_ROLE, roles[i].oid, 0, roles[i].name},
                     .inherits = true,
                     .connection_limit = NO_CONNECTION_LIMIT};
        if (roles[i].oid == ROLE_MONITOR) {
            role.membership_count = COUNT_OF(of_monitor);
            role.memberships = of_monitor;
        }
        if (!catalog_find(view, roles[i].oid))
            catalog_install(view, &role.object);
    }
    catalog_view_close(view);
}
