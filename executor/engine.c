/* executor/engine.c: the objects that a new cluster has, and the roles as logins see them. */
#include "base/clock.h"
#include "base/setting_store.h"
#include "catalog/cluster.h"
#include "catalog/edit.h"
#include "catalog/predefined_roles.h"
#include "executor/durable/durable.h"
#include "executor/families.h"
#include "executor/login.h"
#include "executor/session.h"
#include "parser/parser.h"
#include "types/text.h"

static void install_database(CatalogView *view, Oid oid, const char *name, const char *comment) {
    Database database = {
        .object = {CLASS_DATABASE, oid, 0, name, ROLE_FIRST_SUPERUSER, comment},
        .is_template = oid == DATABASE_TEMPLATE0 || oid == DATABASE_TEMPLATE1,
        .allows_connections = oid != DATABASE_TEMPLATE0,
        .connection_limit = NO_CONNECTION_LIMIT,
    };
    catalog_install(view, &database.object);
}

static void install_superuser(CatalogView *view, Oid oid, const char *name) {
    Role role = {
        .object = {CLASS_ROLE, oid, 0, name},
        .is_superuser = true,
        .inherits = true,
        .can_create_roles = true,
        .can_create_databases = true,
        .can_login = true,
        .can_replicate = true,
        .bypasses_row_security = true,
        .connection_limit = NO_CONNECTION_LIMIT,
    };
    catalog_install(view, &role.object);
}

static void install_cluster(const char *superuser, const char *database) {
    CatalogView *view = catalog_view_open(NULL, NULL);
    install_superuser(view, ROLE_FIRST_SUPERUSER, superuser);
    if (strcmp(superuser, "postgres") != 0)
        install_superuser(view, catalog_allocate_oid(), "postgres");
    install_database(view, DATABASE_TEMPLATE1, "template1", "default template for new databases");
    install_database(view, DATABASE_TEMPLATE0, "template0", "unmodifiable empty database");
    install_database(view, DATABASE_POSTGRES, "postgres",
                     "default administrative connection database");
    if (!catalog_find_named(view, CLASS_DATABASE, 0, database))
        install_database(view, catalog_allocate_oid(), database, NULL);
    catalog_view_close(view);
}

static void set_first_verifier(const char *verifier) {
    CatalogView *view = catalog_view_open(NULL, NULL);
    Role role = *(const Role *)catalog_find(view, ROLE_FIRST_SUPERUSER);
    role.verifier = verifier;
    catalog_install(view, &role.object);
    catalog_view_close(view);
}

void engine_start(const EngineRequest *request) {
    families_register();
    text_set_identifier_quoter(quote_identifier);
    const char *path = setting_store_values(request->settings)->data_directory;
    bool is_restored = *path && durable_open(path, request->settings);
    if (!is_restored)
        install_cluster(request->superuser, request->database);
    predefined_roles_install();
    bool gains_password = request->verifier && !login_first_superuser_has_password();
    if (gains_password)
        set_first_verifier(request->verifier);
    if (*path && !is_restored)
        durable_create();
    else if (gains_password)
        durable_checkpoint();
    durable_start();
}

void engine_stop(void) {
    durable_stop();
}

static void close_view_on_error(Error *error UNUSED, void *view) {
    catalog_view_close(view);
}

LoginRole login_find_role(Arena *arena, const char *name) {
    CatalogView *view = catalog_view_open(NULL, NULL);
    ErrorFrame frame = {close_view_on_error, view};
    error_frame_push(&frame);
    const Role *role = (const Role *)catalog_find_named(view, CLASS_ROLE, 0, name);
    LoginRole login = {0};
    if (role)
        login = (LoginRole){
            .exists = true,
            .can_login = role->can_login,
            .password_expired = role->has_expiry && role->valid_until < clock_timestamp_us(),
            .verifier = arena_copy_string(arena, role->verifier),
        };
    error_frame_pop(&frame);
    catalog_view_close(view);
    return login;
}

bool login_first_superuser_has_password(void) {
    CatalogView *view = catalog_view_open(NULL, NULL);
    bool has_password = ((const Role *)catalog_find(view, ROLE_FIRST_SUPERUSER))->verifier;
    catalog_view_close(view);
    return has_password;
}
