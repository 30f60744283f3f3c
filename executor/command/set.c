/* SET, RESET and SHOW. */
#include "base/setting_store.h"
#include "executor/command/session_commands.h"
#include "parser/parser.h"
#include "types/builtin_types.h"

const char *setting_syntax_value(Arena *arena, const SettingSyntax *setting) {
    if (setting->values.count == 0)
        return NULL;
    const SettingDefinition *definition = setting_definition_find(setting->name);
    unsigned flags = definition ? definition->flags : 0;
    if (setting->values.count > 1 && !(flags & SETTING_LIST))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "SET %s takes only one argument",
                    setting->name);
    Buffer text = {.arena = arena};
    for (int i = 0; i < setting->values.count; i++) {
        const SettingValue *value = setting->values.items[i];
        bool is_name = (flags & SETTING_QUOTED) && !value->is_number;
        buffer_append_string(&text, i > 0 ? ", " : "");
        buffer_append_string(&text, is_name ? quote_identifier(arena, value->text) : value->text);
    }
    return buffer_string(&text);
}

void run_set(Command *command) {
    const SettingSyntax *setting = command->statement->setting;
    SettingStore *store = command->session->settings;
    if (setting->is_local)
        command_require_block(command, "SET LOCAL", SEVERITY_WARNING);
    const char *value = setting->from_current
                            ? setting_show(store, command->arena, setting->name, false)
                            : setting_syntax_value(command->arena, setting);
    setting_set(store, setting->name, value, setting->is_local ? SCOPE_LOCAL : SCOPE_SESSION);
}

void run_reset(Command *command) {
    const char *name = command->statement->setting->name;
    if (!name) {
        setting_reset_all(command->session->settings);
        return;
    }
    if (strcmp(name, "transaction_isolation") == 0)
        command_require_block(command, "RESET TRANSACTION", SEVERITY_WARNING);
    setting_set(command->session->settings, name, NULL, SCOPE_SESSION);
}

bool describe_show(Command *command) {
    static const ResultColumn all_columns[] = {
        {"name", &type_text, NO_TYPMOD},
        {"setting", &type_text, NO_TYPMOD},
        {"description", &type_text, NO_TYPMOD},
    };
    const char *name = command->statement->setting->name;
    if (!name) {
        command->shape = (ResultShape){all_columns, COUNT_OF(all_columns)};
        return true;
    }
    const SettingDefinition *definition = setting_definition_find(name);
    if (!definition) /* This raises unless it is a custom one. */
        setting_show(command->session->settings, command->arena, name, false);
    ResultColumn *column = ARENA_NEW(command->arena, ResultColumn);
    *column = (ResultColumn){definition ? definition->name : name, &type_text, NO_TYPMOD};
    command->shape = (ResultShape){column, 1};
    return true;
}

void run_show(Command *command) {
    SettingStore *store = command->session->settings;
    const char *name = command->statement->setting->name;
    if (name) {
        Value value = value_string(setting_show(store, command->arena, name, false));
        row_store_append(&command->rows, &value);
        return;
    }
    int count;
    const SettingRow *rows = setting_store_list(store, command->arena, &count);
    for (int i = 0; i < count; i++)
        row_store_append(&command->rows, (Value[]){value_string(rows[i].definition->name),
                                                   value_string(rows[i].shown),
                                                   value_string(rows[i].definition->description)});
}
