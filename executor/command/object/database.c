#include "executor/command/object/database.h"

#include <ctype.h>

#include "base/clock.h"
#include "catalog/cluster.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/lookup.h"
#include "executor/command/object/role.h"
#include "executor/command/object/stored_setting.h"
#include "executor/command/option.h"
#include "executor/durable/durable.h"
#include "executor/record/recorder.h"
#include "executor/session/registry.h"
#include "types/builtin_types.h"

Database *database_draft(Arena *arena, const char *name, Oid owner) {
    Database *draft = object_new(arena, CLASS_DATABASE, 0, name, owner);
    draft->allows_connections = true;
    draft->connection_limit = NO_CONNECTION_LIMIT;
    return draft;
}

const Database *database_lock(CatalogView *view, const char *name, LockMode mode) {
    for (const Object *object; (object = catalog_find_named(view, CLASS_DATABASE, 0, name));) {
        object = catalog_lock(view, object, mode);
        if (object && strcmp(object->name, name) == 0)
            return (const Database *)object;
    }
    return NULL;
}

static const Database *lock_own_if_exists(Session *session, const char *name, LockMode mode) {
    const Object *object = catalog_find_named(session->catalog, CLASS_DATABASE, 0, name);
    if (object)
        require_owner(session, object);
    const Database *database = database_lock(session->catalog, name, mode);
    if (database)
        require_owner(session, &database->object);
    return database;
}

const Database *database_lock_own(Session *session, const char *name, LockMode mode) {
    const Database *database = lock_own_if_exists(session, name, mode);
    if (!database)
        report_missing(SQLSTATE_INVALID_CATALOG_NAME, "database", name, false);
    return database;
}

static void require_createdb(Session *session, const char *action) {
    if (!session_is_superuser(session) && !session_current_role(session)->can_create_databases)
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied to %s database", action);
}

/* Options. */

/* Returns false if the option is not one that can also be altered. */
static bool read_alterable_option(Command *command, Database *draft, const OptionSyntax *option) {
    if (strcmp(option->name, "is_template") == 0)
        draft->is_template = option->value && option_boolean(option);
    else if (strcmp(option->name, "allow_connections") == 0)
        draft->allows_connections = !option->value || option_boolean(option);
    else if (strcmp(option->name, "connection_limit") == 0)
        draft->connection_limit =
            option_to_connection_limit(command->session, command->arena, option);
    else
        return false;
    return true;
}

/* Options for which weft has one behaviour, and the ways to ask for it. */
typedef struct FixedOption {
    const char *name;
    const char *spellings[5]; /* In lower case, and without punctuation. */
} FixedOption;

static const FixedOption fixed_options[] = {
    {"encoding", {"utf8", "unicode", "6"}},
    {"locale", {"c", "posix", "cutf8"}},
    {"lc_collate", {"c", "posix", "cutf8"}},
    {"lc_ctype", {"c", "posix", "cutf8"}},
    {"locale_provider", {"libc"}},
    {"strategy", {"wallog", "filecopy"}},
    {"tablespace", {"pgdefault"}},
    {"icu_locale", {0}},
    {"collation_version", {0}},
    {"oid", {0}},
};

static bool is_spelt(const char *value, const char *spelling) {
    for (; *value; value++)
        if (!ispunct((unsigned char)*value) && tolower((unsigned char)*value) != *spelling++)
            return false;
    return !*spelling;
}

static _Noreturn void raise_unknown_option(const OptionSyntax *option) {
    raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR, "option \"%s\" not recognized",
                   option->name);
}

static void check_fixed_option(const OptionSyntax *option) {
    for (size_t i = 0; i < COUNT_OF(fixed_options); i++) {
        if (strcmp(fixed_options[i].name, option->name) != 0)
            continue;
        bool is_known = !option->value;
        for (const char *const *next = fixed_options[i].spellings; *next && !is_known; next++)
            is_known = is_spelt(option->value, *next);
        if (!is_known)
            raise_unsupported(option->position, "a database with %s \"%s\"", option->name,
                              option->value);
        return;
    }
    raise_unknown_option(option);
}

/* CREATE. */

static const Database *lock_template(Session *session, const char *name) {
    const Database *template = database_lock(session->catalog, name, LOCK_ACCESS_SHARE);
    if (!template)
        report_missing(SQLSTATE_INVALID_CATALOG_NAME, "template database", name, false);
    else if (!template->is_template && !session_owns(session, &template->object))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied to copy database \"%s\"",
                    name);
    return template;
}

static void keep_roles(CatalogView *view, Oid owner, const Acl *acl) {
    role_keep(view, owner);
    for (int i = 0; i < acl->count; i++)
        role_keep(view, acl->items[i].grantee);
}

/* DROP ROLE cannot see the copy yet, and the template may since have let go of a role. */
static void keep_roles_of(Command *command, const Database *copy) {
    CatalogView *view = command->session->catalog;
    const CatalogView *contents = catalog_view_open_in(command->arena, copy);
    catalog_refresh(view);
    for (ObjectClass class = CLASS_SCHEMA; class < CLASS_COUNT; class ++) {
        List objects = catalog_list(contents, command->arena, class);
        for (int i = 0; i < objects.count; i++) {
            const Object *object = objects.items[i];
            keep_roles(view, object->owner, &object->acl);
            const Schema *schema = class == CLASS_SCHEMA ? (const Schema *)object : NULL;
            for (int j = 0; schema && j < schema->default_acl_count; j++)
                keep_roles(view, schema->default_acls[j].role, &schema->default_acls[j].acl);
        }
    }
}

void command_create_database(Command *command) {
    Session *session = command->session;
    const ObjectDefinition *definition = command->statement->object;
    command_require_own_transaction(command, "CREATE DATABASE");
    Database *draft = database_draft(command->arena, definition->name.name, session->current_role);
    const char *template = "template1";
    const OptionSyntax *recorded = NULL;
    for (int i = 0; i < definition->options.count; i++) {
        const OptionSyntax *option = definition->options.items[i];
        if (strcmp(option->name, "template") == 0)
            template = option->value ? option->value : template;
        else if (strcmp(option->name, "before_statement") == 0 && option->value)
            recorded = option;
        else if (strcmp(option->name, "owner") == 0)
            draft->object.owner = resolve_new_owner(
                session,
                &(RoleSyntax){option->value ? ROLE_NAMED : ROLE_CURRENT_USER, 0, option->value});
        else if (!read_alterable_option(command, draft, option))
            check_fixed_option(option);
    }
    require_createdb(session, "create");
    const Database *source = lock_template(session, template);
    const Database *copy = catalog_put(session->catalog, &draft->object);
    if (recorded)
        recording_restore(
            session, option_to_value(session, command->arena, recorded, &type_int8).integer, copy);
    else
        database_clone(session, source, copy);
    keep_roles_of(command, copy);
}

/* Emptying a database of connections. The caller's lock keeps new ones out. */

static void terminate_connections(Command *command, const Database *database) {
    Session *session = command->session;
    List all = sessions_list(command->arena), doomed = {0};
    for (int i = 0; i < all.count; i++) {
        const Activity *activity = all.items[i];
        if (activity->database != database->object.oid)
            continue;
        if (!session_may_signal(session, activity->role))
            raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                        "must be a member of the role whose process is being terminated or member "
                        "of pg_signal_backend");
        list_append(command->arena, &doomed, activity);
    }
    for (int i = 0; i < doomed.count; i++)
        sessions_interrupt(((const Activity *)doomed.items[i])->process_id, INTERRUPT_TERMINATE);
}

/* A client that has just hung up may not have been noticed yet, so this is patient. */
static void await_no_connections(Command *command, const Database *database, bool is_forced) {
    enum { PATIENCE_US = 5000000, FIRST_PAUSE_US = 100, LONGEST_PAUSE_US = 100000 };
    int64_t deadline_us = clock_monotonic_us() + PATIENCE_US, pause_us = FIRST_PAUSE_US;
    for (int count; (count = database_connection_count(database)) > 0;) {
        if (clock_monotonic_us() > deadline_us)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_OBJECT_IN_USE,
                .message = error_format("database \"%s\" is being accessed by other users",
                                        database->object.name),
                .detail =
                    count == 1
                        ? "There is 1 other session using the database."
                        : error_format("There are %d other sessions using the database.", count),
            });
        if (is_forced)
            terminate_connections(command, database);
        interrupt_sleep(clock_monotonic_us() + pause_us);
        interrupt_check_now();
        pause_us = MINIMUM(2 * pause_us, LONGEST_PAUSE_US);
    }
}

/* ALTER and DROP. */

static void alter_options(Command *command, Database *draft, List options) {
    for (int i = 0; i < options.count; i++)
        if (!read_alterable_option(command, draft, options.items[i]))
            raise_unknown_option(options.items[i]);
    if (!draft->allows_connections && draft->object.oid == command->session->database)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "cannot disallow connections for current database");
}

static void rename_database(Command *command, Database *draft, const char *name) {
    Session *session = command->session;
    require_createdb(session, "rename");
    if (catalog_reserve_name(session->catalog, CLASS_DATABASE, 0, name))
        raise_error(SQLSTATE_DUPLICATE_DATABASE, "database \"%s\" already exists", name);
    if (draft->object.oid == session->database)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "current database cannot be renamed");
    await_no_connections(command, draft, false);
    draft->object.name = name;
}

void command_alter_database(Command *command) {
    Session *session = command->session;
    const AlterSyntax *alter = command->statement->alter;
    const AlterAction *action = alter->actions.count ? alter->actions.items[0] : NULL;
    bool renames = action && action->kind == ALTER_RENAME;
    const Database *database =
        database_lock_own(session, alter->object.name.name,
                          renames ? LOCK_ACCESS_EXCLUSIVE : LOCK_SHARE_UPDATE_EXCLUSIVE);
    if (!action)
        return;
    Database *draft = object_edit(command->arena, &database->object);
    if (renames)
        rename_database(command, draft, action->new_name);
    else if (action->kind == ALTER_OWNER)
        change_owner(session, &draft->object, action->role);
    else if (action->kind == ALTER_SETTING)
        stored_settings_change(command, &draft->settings, 0, action->setting);
    else
        alter_options(command, draft, action->options);
    catalog_put(session->catalog, &draft->object);
}

static void forget_role_settings(Command *command, Oid database) {
    const Statement reset_all = {STATEMENT_RESET, .setting = &(SettingSyntax){0}};
    CatalogView *view = command->session->catalog;
    List roles = catalog_list(view, command->arena, CLASS_ROLE);
    for (int i = 0; i < roles.count; i++) {
        const Role *role = roles.items[i];
        bool has_any = false;
        for (int j = 0; j < role->settings.count; j++)
            has_any |= role->settings.items[j].database == database;
        role = has_any ? catalog_lock(view, &role->object, LOCK_SHARE_UPDATE_EXCLUSIVE) : NULL;
        if (!role)
            continue;
        Role *draft = object_edit(command->arena, &role->object);
        stored_settings_change(command, &draft->settings, database, &reset_all);
        catalog_put(view, &draft->object);
    }
}

void command_drop_database(Command *command) {
    Session *session = command->session;
    const DropSyntax *drop = command->statement->drop;
    const char *name = ((const ObjectName *)drop->objects.items[0])->name.name;
    command_require_own_transaction(command, "DROP DATABASE");
    const Database *database = lock_own_if_exists(session, name, LOCK_ACCESS_EXCLUSIVE);
    if (!database) {
        report_missing(SQLSTATE_INVALID_CATALOG_NAME, "database", name, drop->if_exists);
        return;
    }
    if (database->is_template)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "cannot drop a template database");
    if (database->object.oid == session->database)
        raise_error(SQLSTATE_OBJECT_IN_USE, "cannot drop the currently open database");
    await_no_connections(command, database, drop->force);
    forget_role_settings(command, database->object.oid);
    catalog_drop(session->catalog, database->object.oid);
}
