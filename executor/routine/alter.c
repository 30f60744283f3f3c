/* Finding the routine that a command names, and ALTER FUNCTION and its kin. */
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/option.h"
#include "executor/command/object/stored_setting.h"
#include "executor/command/stored_text.h"
#include "executor/names.h"
#include "executor/routine/commands.h"
#include "executor/routine/describe.h"
#include "executor/routine/function.h"
#include "types/builtin_types.h"

/* Finding. */

static Oid type_named(Session *session, const TypeName *name) {
    const Type *type = name->is_column_type ? routine_column_type(session, name->name).type
                                            : names_find_type(session, name, true).type;
    return type ? type->oid : 0;
}

/* A procedure may also be named with the types of all its parameters. */
static bool takes_types(Session *session, const Builtin *function, List type_names) {
    const Routine *routine = function->user ? function->user->routine : NULL;
    bool has_all = routine && routine->is_procedure && routine->parameter_count == type_names.count;
    if (!has_all && builtin_argument_count(function) != type_names.count)
        return false;
    for (int i = 0; i < type_names.count; i++)
        if (type_named(session, type_names.items[i]) !=
            (has_all ? routine->parameters[i].type->oid : builtin_argument_oid(function, i)))
            return false;
    return true;
}

bool routine_is_of_kind(const Object *routine, ObjectKind kind) {
    bool is_procedure = routine && ((const Routine *)routine)->is_procedure;
    return kind == OBJECT_ROUTINE || is_procedure == (kind == OBJECT_PROCEDURE);
}

static const Object *find_routine(Session *session, Arena *arena, ObjectKind kind,
                                  const ObjectName *name) {
    List namesakes = names_find_functions(session, arena, name->name.schema, name->name.name);
    const Builtin *found = NULL;
    for (int i = 0; i < namesakes.count; i++) {
        const Builtin *function = namesakes.items[i];
        if (name->has_arguments
                ? !takes_types(session, function, name->argument_types)
                : !routine_is_of_kind(function->user ? &function->user->routine->object : NULL,
                                      kind))
            continue;
        if (found && !functions_take_same_types(found, function))
            error_raise(&(Error){
                .sqlstate = SQLSTATE_AMBIGUOUS_FUNCTION,
                .message = error_format("%s name \"%s\" is not unique", object_kind_name(kind),
                                        names_dotted(name->name)),
                .hint = error_format("Specify the argument list to select the %s unambiguously.",
                                     object_kind_name(kind)),
            });
        found = found ? found : function;
    }
    if (!found)
        return NULL;
    if (!found->user)
        raise_unsupported(0, "changing a built-in function");
    const Routine *routine = found->user->routine;
    if (!routine_is_of_kind(&routine->object, kind))
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "%s(%s) is not a %s", names_dotted(name->name),
                    routine_print_types(session, arena, routine, ", "), object_kind_name(kind));
    return &routine->object;
}

static void skip(const char *what) {
    send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION, "%s does not exist, skipping",
                what);
}

/* A notice has the types as they were parsed, and an error as they resolve. */
static void report_missing_routine(Session *session, Arena *arena, ObjectKind wanted,
                                   const ObjectName *name, bool if_exists) {
    const char *kind =
        object_kind_name(wanted == OBJECT_ROUTINE && !if_exists ? OBJECT_FUNCTION : wanted);
    const char *routine = names_dotted(name->name);
    if (!name->has_arguments && !if_exists)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "could not find a %s named \"%s\"", kind, routine);
    Buffer text = {.arena = arena};
    buffer_format(&text, "%s %s(", kind, routine);
    for (int i = 0; i < name->argument_types.count; i++) {
        const TypeName *written = name->argument_types.items[i];
        const Type *type = names_find_type(session, written, if_exists).type;
        if (!type) {
            skip(error_format("type \"%s\"", names_dotted(written->name)));
            return;
        }
        if (if_exists)
            buffer_format(&text, "%s%s%s", i ? "," : "", names_dotted(written->name),
                          written->array_dimensions ? "[]" : "");
        else
            buffer_format(&text, "%s%s", i ? ", " : "", type->sql_name);
    }
    buffer_append_byte(&text, ')');
    if (!if_exists)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "%s does not exist", buffer_string(&text));
    skip(buffer_string(&text));
}

const Object *lookup_routine(Command *command, ObjectKind kind, const ObjectName *name,
                             LockMode mode, bool if_exists) {
    Session *session = command->session;
    for (const Object *object; (object = find_routine(session, command->arena, kind, name));) {
        require_owner(session, object);
        object = catalog_lock(session->catalog, object, mode);
        if (object && object == find_routine(session, command->arena, kind, name))
            return object;
    }
    report_missing_routine(session, command->arena, kind, name, if_exists);
    return NULL;
}

const Object *routine_named(Command *command, ObjectKind kind, const ObjectName *name) {
    const Object *routine = find_routine(command->session, command->arena, kind, name);
    if (!routine)
        report_missing_routine(command->session, command->arena, kind, name, false);
    return routine;
}

/* Altering. */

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
        draft->object.owner = resolve_new_owner(session, action->role);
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
