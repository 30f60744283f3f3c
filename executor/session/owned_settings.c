#include "executor/session/owned_settings.h"

#include <stdlib.h>

#include "base/setting_value.h"
#include "cc/report.h"
#include "executor/access.h"
#include "executor/session/dialogue.h"
#include "types/number/random.h"

static const char *on_or_off(bool is_on) {
    return is_on ? "on" : "off";
}

static bool is_on(const char *value) {
    return value && strcmp(value, "on") == 0;
}

static const TransactionModes *modes_of(const Session *session) {
    return &session->transaction->modes;
}

static const SettingChoice *level_choices(void) {
    return setting_definition_find("transaction_isolation")->choices;
}

static const char *get_isolation(void *session) {
    return setting_choice_numbered(level_choices(), (int)modes_of(session)->isolation)->name;
}

static void set_isolation(void *session, const char *value) {
    IsolationLevel level = ISOLATION_READ_COMMITTED;
    if (value)
        level = setting_choice_named(level_choices(), value)->number;
    block_set_level(session, level, PROTOCOL_READ_COMMITTED);
}

static const char *get_read_only(void *session) {
    return on_or_off(modes_of(session)->is_read_only);
}

static void set_read_only(void *session, const char *value) {
    block_set_read_only(session, is_on(value));
}

static const char *get_deferrable(void *session) {
    return on_or_off(modes_of(session)->is_deferrable);
}

static void set_deferrable(void *session, const char *value) {
    block_set_deferrable(session, is_on(value));
}

static const char *get_protocol(void *session) {
    return transaction_protocol_name(((const Session *)session)->transaction);
}

static const char *get_seed(void *session UNUSED) {
    return "unavailable";
}

static void set_seed(void *session UNUSED, const char *value) {
    if (value)
        random_set_seed(strtod(value, NULL));
}

static const char *get_superuser(void *session) {
    return on_or_off(session_is_superuser(session));
}

/* The role may have been dropped while the session uses it. */
static const char *name_if_any(Session *session, Oid role) {
    const char *name = role_name(session, role);
    return name ? name : "";
}

/* Raises unless the role `from` may become the one with this name. */
static Oid assume_role(Session *session, Oid from, const char *name, bool admits_members) {
    const Object *role = catalog_find_named(session->catalog, CLASS_ROLE, 0, name);
    if (!role)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "role \"%s\" does not exist", name);
    if (role->oid != from && !role_is_superuser(session, from) &&
        !(admits_members && role_is_kin(session, from, role->oid, KIN_MEMBER)))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied to set %s \"%s\"",
                    admits_members ? "role" : "session authorization", name);
    return role->oid;
}

/* Or an owner's code could take on the privileges of whoever's session runs it. */
static void require_own_role(const Session *session, const char *setting) {
    if (session->borrowed_roles > 0)
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                    "cannot set parameter \"%s\" within security-definer function", setting);
}

static const char *get_authorization(void *session) {
    return name_if_any(session, ((const Session *)session)->session_role);
}

static void set_authorization(void *context, const char *name) {
    Session *session = context;
    require_own_role(session, "session_authorization");
    Oid login_role = session->dialogue->entry.activity.role;
    session->session_role = name ? assume_role(session, login_role, name, false) : login_role;
    if (!session->dialogue->has_set_role)
        session->current_role = session->session_role;
}

static const char *get_role(void *context) {
    Session *session = context;
    return session->dialogue->has_set_role ? name_if_any(session, session->current_role) : "none";
}

static void set_role(void *context, const char *name) {
    Session *session = context;
    require_own_role(session, "role");
    bool names_role = name && strcmp(name, "none") != 0;
    session->current_role = names_role ? assume_role(session, session->session_role, name, true)
                                       : session->session_role;
    session->dialogue->has_set_role = names_role;
}

void owned_settings_attach(Session *session) {
    static const SettingOwner owners[] = {
        {"is_superuser", get_superuser},
        {"role", get_role, set_role},
        {"seed", get_seed, set_seed},
        {"session_authorization", get_authorization, set_authorization},
        {"transaction_deferrable", get_deferrable, set_deferrable},
        {"transaction_isolation", get_isolation, set_isolation},
        {"transaction_read_only", get_read_only, set_read_only},
        {"weft.protocol", get_protocol},
        {0},
    };
    setting_store_attach_owners(session->settings, owners, session);
}
