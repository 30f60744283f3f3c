#include "executor/command/object/stored_setting.h"

#include <strings.h>

#include "base/setting_store.h"
#include "executor/command/session_commands.h"

/* Trying it on this session makes every check that SET does. */
static void check_value(SettingStore *store, const char *name, const char *value) {
    const SettingDefinition *definition = setting_definition_find(name);
    if (definition && definition->flags & (SETTING_TRANSACTION | SETTING_IDENTITY))
        raise_unsupported(0, "storing a default for \"%s\"", name);
    SettingMark mark = setting_store_mark(store);
    setting_set(store, name, value, SCOPE_LOCAL);
    setting_store_rollback_to(store, mark);
}

void stored_settings_change(Command *command, StoredSettings *settings, Oid database,
                            const Statement *statement) {
    if (statement->kind != STATEMENT_SET && statement->kind != STATEMENT_RESET)
        raise_unsupported(statement->start + 1, "storing transaction modes");
    SettingStore *store = command->session->settings;
    const SettingSyntax *syntax = statement->setting;
    const char *name = syntax->name, *value = NULL;
    if (name) {
        const SettingDefinition *definition = setting_definition_find(name);
        name = definition ? definition->name : name;
        value = syntax->from_current ? setting_show(store, command->arena, name, false)
                                     : setting_syntax_value(command->arena, syntax);
        check_value(store, name, value);
    }

    StoredSettings kept = {0, ARENA_ARRAY(command->arena, StoredSetting, settings->count + 1)};
    for (int i = 0; i < settings->count; i++) {
        StoredSetting setting = settings->items[i];
        if (setting.database == database && (!name || strcasecmp(setting.name, name) == 0)) {
            setting.value = value;
            value = NULL;
        }
        if (setting.value)
            kept.items[kept.count++] = setting;
    }
    if (value)
        kept.items[kept.count++] = (StoredSetting){database, name, value};
    *settings = kept;
}

typedef struct Application {
    SettingStore *store;
    const StoredSetting *setting;
} Application;

static void apply_one(void *argument) {
    const Application *application = argument;
    setting_set(application->store, application->setting->name, application->setting->value,
                SCOPE_STARTUP);
}

static void apply_list(SettingStore *store, StoredSettings settings, Oid database) {
    for (int i = 0; i < settings.count; i++) {
        const StoredSetting *setting = &settings.items[i];
        if (setting->database != database || setting_has_startup_value(store, setting->name))
            continue;
        const Error *error = error_catch(apply_one, &(Application){store, setting});
        if (error)
            send_notice(SEVERITY_WARNING, error->sqlstate, "%s", error->message);
    }
}

void stored_settings_apply(SettingStore *store, const Role *role, const Database *database) {
    apply_list(store, role->settings, database->object.oid);
    apply_list(store, role->settings, 0);
    apply_list(store, database->settings, 0);
}
