/* ALTER FUNCTION and its kin, and the options that CREATE shares with it. */
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/stored_setting.h"
#include "executor/command/option.h"
#include "executor/command/stored_text.h"
#include "executor/names.h"
#include "executor/routine/commands.h"
#include "executor/routine/describe.h"
#include "executor/routine/function.h"
#include "types/builtin_types.h"

static double positive_number(Command *command, const OptionSyntax *option, const char *name) {
    double number = option_to_value(command->session, command->arena, option, &type_float4).real;
    if (number <= 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "%s must be positive", name);
    return number;
}

static void apply_flag(List options, const char *name, bool *flag) {
    const OptionSyntax *option = option_find(options, name);
    if (option)
        *flag = strcmp(option->value, "true") == 0;
}

static char parallel_safety(const char *word) {
    if (strcmp(word, "safe") != 0 && strcmp(word, "restricted") != 0 && strcmp(word, "unsafe") != 0)
        raise_error(SQLSTATE_SYNTAX_ERROR,
                    "parameter \"parallel\" must be SAFE, RESTRICTED, or UNSAFE");
    return word[0];
}

static void require_procedure_options(List options) {
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        if (strcmp(option->name, "language") != 0 && strcmp(option->name, "security_definer") != 0)
            raise_error_at(option->position, SQLSTATE_INVALID_FUNCTION_DEFINITION,
                           "invalid attribute in procedure definition");
    }
}

void routine_apply_options(Command *command, Routine *draft, List options) {
    if (draft->is_procedure)
        require_procedure_options(options);
    apply_flag(options, "strict", &draft->is_strict);
    apply_flag(options, "security_definer", &draft->is_security_definer);
    apply_flag(options, "leakproof", &draft->is_leakproof);
    if (draft->is_leakproof && option_find(options, "leakproof") &&
        !session_is_superuser(command->session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                    "only superuser can define a leakproof function");
    const OptionSyntax *option = option_find(options, "volatility");
    if (option)
        draft->volatility = (Volatility)option->value[0];
    if ((option = option_find(options, "parallel")))
        draft->parallel = parallel_safety(option->value);
    if ((option = option_find(options, "cost")))
        draft->cost = positive_number(command, option, "COST");
    if ((option = option_find(options, "rows")))
        draft->rows = positive_number(command, option, "ROWS");
    if (option && !draft->returns_set)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "ROWS is not applicable when function does not return a set");
}

const Routine *routine_reserve_signature(Session *session, Routine *draft) {
    routine_sign(draft);
    return (const Routine *)catalog_reserve_name(session->catalog, CLASS_ROUTINE,
                                                 draft->object.parent, draft->signature);
}

void routine_move(Command *command, const Routine *routine, Oid schema, const char *name) {
    Session *session = command->session;
    StoredTexts *texts = stored_texts_bind(session, command->arena, routine->object.oid);
    Routine *draft = object_edit(command->arena, &routine->object);
    draft->object.parent = schema;
    draft->object.name = name;
    if (routine_reserve_signature(session, draft))
        raise_error(SQLSTATE_DUPLICATE_FUNCTION, "function %s(%s) already exists in schema \"%s\"",
                    name, routine_print_types(session, command->arena, draft, ", "),
                    names_schema_name(session, schema));
    catalog_put(session->catalog, &draft->object);
    stored_texts_reprint(session, texts);
}

static void alter_function(Command *command, const Routine *routine, const AlterAction *action) {
    Session *session = command->session;
    const Object *object = &routine->object;
    if (routine->language == LANGUAGE_NATIVE && action->kind != ALTER_OWNER)
        raise_unsupported(0, "changing a function of an extension");
    if (action->kind == ALTER_RENAME) {
        routine_move(command, routine, object->parent, action->new_name);
        return;
    }
    if (action->kind == ALTER_SET_SCHEMA) {
        Oid schema = destination_schema(session, object, action->new_name)->object.oid;
        if (schema != object->parent)
            routine_move(command, routine, schema, object->name);
        return;
    }
    Routine *draft = object_edit(command->arena, object);
    if (action->kind == ALTER_OWNER)
        change_owner(session, &draft->object, action->role);
    else if (action->kind == ALTER_SETTING)
        stored_settings_change(command, &draft->settings, 0, action->setting);
    else
        routine_apply_options(command, draft, action->options);
    catalog_put(session->catalog, &draft->object);
}

void command_alter_function(Command *command) {
    const AlterSyntax *alter = command->statement->alter;
    for (int i = 0; i < alter->actions.count; i++) {
        const Object *routine =
            lookup_routine(command, alter->kind, &alter->object, LOCK_ACCESS_EXCLUSIVE, false);
        alter_function(command, (const Routine *)routine, alter->actions.items[i]);
    }
}
