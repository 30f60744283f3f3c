#include "executor/command/option.h"

#include <strings.h>

#include "types/builtin_types.h"

const OptionSyntax *option_find(List options, const char *name) {
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        if (strcmp(option->name, name) == 0)
            return option;
    }
    return NULL;
}

bool option_boolean_or(const OptionSyntax *option, const char *other_values) {
    static const char *const spellings[] = {"false", "true", "off", "on", "0", "1"};
    if (!option->value && !option->star && option->names.count == 0)
        return true;
    for (size_t i = 0; option->value && i < COUNT_OF(spellings); i++)
        if (strcasecmp(option->value, spellings[i]) == 0)
            return i % 2;
    raise_error(SQLSTATE_SYNTAX_ERROR, "%s requires a Boolean value%s", option->name, other_values);
}

bool option_boolean(const OptionSyntax *option) {
    /* PostgreSQL refuses these two here, but programs written for weft may have them. */
    bool is_yes = option->value && strcasecmp(option->value, "yes") == 0;
    bool is_no = option->value && strcasecmp(option->value, "no") == 0;
    return is_yes || (!is_no && option_boolean_or(option, ""));
}

Value option_to_value(Session *session, Arena *arena, const OptionSyntax *option,
                      const Type *type) {
    return value_from_text(arena, &session->environment, type, option->value,
                           strlen(option->value));
}

int option_to_connection_limit(Session *session, Arena *arena, const OptionSyntax *option) {
    if (!option->value)
        return NO_CONNECTION_LIMIT;
    int limit = (int)option_to_value(session, arena, option, &type_int4).integer;
    if (limit < NO_CONNECTION_LIMIT)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "invalid connection limit: %d", limit);
    return limit;
}
