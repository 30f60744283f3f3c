/* executor/routine/lookup.c: finding the routine that a command names. */
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/names.h"
#include "executor/routine/commands.h"
#include "executor/routine/describe.h"
#include "executor/routine/function.h"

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
