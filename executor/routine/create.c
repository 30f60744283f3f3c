/* CREATE FUNCTION. */
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/object/lookup.h"
#include "executor/command/object/option.h"
#include "executor/command/object/stored_setting.h"
#include "executor/command/table/relation.h"
#include "executor/names.h"
#include "executor/print/print.h"
#include "executor/routine/commands.h"
#include "executor/routine/describe.h"
#include "executor/routine/function.h"
#include "executor/routine/sql_body.h"
#include "types/builtin_types.h"

enum { PARAMETER_LIMIT = 100 };

static _Noreturn void raise_invalid(const char *message) {
    raise_error(SQLSTATE_INVALID_FUNCTION_DEFINITION, "%s", message);
}

static void require_sql(const FunctionDefinition *definition) {
    const OptionSyntax *language = option_find(definition->options, "language");
    if (definition->is_procedure)
        raise_unsupported(0, "CREATE PROCEDURE");
    if (!language && !definition->is_sql_body)
        raise_invalid("no language specified");
    if (language && strcmp(language->value, "sql") != 0)
        raise_unsupported(0, "a function in language \"%s\"", language->value);
    if (!definition->body)
        raise_invalid("no function body specified");
}

/* Types. */

static const Type *type_of_column(Session *session, QualifiedName name) {
    if (!name.schema)
        raise_error(SQLSTATE_SYNTAX_ERROR, "improper %%TYPE reference (too few dotted names): %s",
                    name.name);
    QualifiedName table = {.schema = name.database, .name = name.schema};
    const Object *relation = names_lock_relation(session, table, LOCK_ACCESS_SHARE, false).object;
    int count = 0;
    const Column *columns = relation ? object_columns(relation, &count) : NULL;
    int index = columns ? find_column(columns, count, name.name) : -1;
    if (index < 0)
        raise_error(SQLSTATE_UNDEFINED_COLUMN, "column \"%s\" of relation \"%s\" does not exist",
                    name.name, table.name);
    send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                "type reference %s.%s%%TYPE converted to %s", table.name, name.name,
                columns[index].type->sql_name);
    return columns[index].type;
}

static const Type *declared_type(Session *session, const TypeName *name, bool is_result) {
    const Type *type = name->is_column_type ? type_of_column(session, name->name)
                                            : names_find_type(session, name, false).type;
    if (type->kind != KIND_PSEUDO || (is_result && (type == &type_void || type == &type_record)))
        return type;
    if (strncmp(type->name, "any", 3) == 0 && type != &type_any)
        raise_unsupported(name->name.position, "a polymorphic function");
    raise_error(SQLSTATE_INVALID_FUNCTION_DEFINITION,
                is_result ? "SQL functions cannot return type %s"
                          : "SQL functions cannot have arguments of type %s",
                type->sql_name);
}

/* The table or view whose row is the result, or NULL. */
static const Object *result_relation(Session *session, const TypeName *name) {
    if (name->is_column_type || name->array_dimensions || names_find_type(session, name, true).type)
        return NULL;
    const Object *found = names_lock_relation(session, name->name, LOCK_ACCESS_SHARE, true).object;
    return found && (found->class == CLASS_TABLE || found->class == CLASS_VIEW) ? found : NULL;
}

static void define_result(Session *session, Routine *draft, const TypeName *returns) {
    const Type *implied = NULL;
    for (int i = 0; i < draft->parameter_count; i++)
        if (parameter_is_output(&draft->parameters[i]))
            implied = implied ? &type_record : draft->parameters[i].type;
    if (!returns && !implied)
        raise_invalid("function result type must be specified");
    const Object *relation = returns ? result_relation(session, returns) : NULL;
    draft->result = relation  ? &type_record
                    : returns ? declared_type(session, returns, true)
                              : implied;
    if (implied && (relation || draft->result != implied))
        raise_invalid(error_format("function result type must be %s because of OUT parameters",
                                   implied->sql_name));
    draft->returns_set = returns && returns->is_set;
    draft->result_relation = relation ? relation->oid : 0;
    object_depend(&draft->object, (Dependency){draft->result_relation, 0, DEPENDS_NORMALLY});
    object_depend_on_type(&draft->object, draft->result, 0);
}

/* Parameters. */

static const char *stored_default(Command *command, Routine *draft, const Syntax *syntax,
                                  const RoutineParameter *parameter) {
    if (!parameter_is_input(parameter))
        raise_invalid("only input parameters can have default values");
    const Formula *formula = parameter_default(command->session, command->arena, parameter, syntax);
    for (int i = 0; i < formula->dependencies.count; i++)
        object_depend(&draft->object, *(const Dependency *)formula->dependencies.items[i]);
    return print_formula(command->session, command->arena, formula,
                         (PrintOptions){.is_for_storage = true});
}

static void check_against_earlier(const RoutineParameter *parameter,
                                  const RoutineParameter *earlier) {
    bool are_inputs = parameter_is_input(parameter) && parameter_is_input(earlier);
    if (are_inputs && earlier->mode == PARAMETER_VARIADIC)
        raise_invalid("VARIADIC parameter must be the last input parameter");
    if ((are_inputs || (parameter_is_output(parameter) && parameter_is_output(earlier))) &&
        parameter->name && earlier->name && strcmp(parameter->name, earlier->name) == 0)
        raise_invalid(error_format("parameter name \"%s\" used more than once", parameter->name));
    if (are_inputs && earlier->default_text && !parameter->default_text)
        raise_invalid("input parameters after one with a default value must also have defaults");
}

static void define_parameters(Command *command, Routine *draft, List definitions) {
    draft->parameters = ARENA_ARRAY(command->arena, RoutineParameter, definitions.count);
    int input_count = 0;
    for (int i = 0; i < definitions.count; i++) {
        const ParameterDefinition *written = definitions.items[i];
        RoutineParameter *parameter = &draft->parameters[draft->parameter_count++];
        if (written->type->is_set)
            raise_invalid("functions cannot accept set arguments");
        *parameter = (RoutineParameter){written->name, (char)written->mode,
                                        declared_type(command->session, written->type, false)};
        input_count += parameter_is_input(parameter);
        if (input_count > PARAMETER_LIMIT || i >= COLUMN_LIMIT)
            raise_error(SQLSTATE_TOO_MANY_ARGUMENTS, "functions cannot have more than %d arguments",
                        PARAMETER_LIMIT);
        const Type *element = parameter->type->element;
        if (written->mode == PARAMETER_VARIADIC && !(element && element->array == parameter->type))
            raise_invalid("VARIADIC parameter must be an array");
        if (written->default_value.syntax)
            parameter->default_text =
                stored_default(command, draft, written->default_value.syntax, parameter);
        for (int j = 0; j < i; j++)
            check_against_earlier(parameter, &draft->parameters[j]);
        object_depend_on_type(&draft->object, parameter->type, 0);
    }
}

/* OR REPLACE. */

static _Noreturn void raise_irreplaceable(Command *command, const Routine *old, const char *message,
                                          const char *detail) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_INVALID_FUNCTION_DEFINITION,
        .message = message,
        .detail = detail,
        .hint = error_format("Use DROP FUNCTION %s first.",
                             routine_describe(command->session, command->arena, old)),
    });
}

static bool fields_agree(const RecordFields *left, const RecordFields *right) {
    if (!left || !right || left->count != right->count)
        return left == right;
    for (int i = 0; i < left->count; i++)
        if (left->types[i] != right->types[i] || strcmp(left->names[i], right->names[i]) != 0)
            return false;
    return true;
}

/* Whatever has been bound to the old definition must mean the same with the new. */
static void require_replaceable(Command *command, const Routine *old, const Routine *draft) {
    static const char changes_result[] = "cannot change return type of existing function";
    Arena *arena = command->arena;
    if (old->result != draft->result || old->returns_set != draft->returns_set ||
        old->result_relation != draft->result_relation)
        raise_irreplaceable(command, old, changes_result, NULL);
    if (!fields_agree(routine_result_fields(command->session, arena, old),
                      routine_result_fields(command->session, arena, draft)))
        raise_irreplaceable(command, old, changes_result,
                            "Row type defined by OUT parameters is different.");
    List before = routine_inputs(arena, old), after = routine_inputs(arena, draft);
    for (int i = 0; i < before.count; i++) {
        const RoutineParameter *was = before.items[i], *is = after.items[i];
        if (was->name && (!is->name || strcmp(was->name, is->name) != 0))
            raise_irreplaceable(
                command, old,
                arena_format(arena, "cannot change name of input parameter \"%s\"", was->name),
                NULL);
        if (was->default_text && !is->default_text)
            raise_irreplaceable(command, old,
                                "cannot remove parameter defaults from existing function", NULL);
    }
}

static void take_place_of_namesake(Command *command, Routine *draft, bool may_replace) {
    Session *session = command->session;
    for (const Routine *old; (old = routine_reserve_signature(session, draft));) {
        if (!may_replace)
            raise_error(SQLSTATE_DUPLICATE_FUNCTION,
                        "function \"%s\" already exists with same argument types",
                        old->object.name);
        require_owner(session, &old->object);
        if (catalog_lock(session->catalog, &old->object, LOCK_SHARE_UPDATE_EXCLUSIVE) != old)
            continue;
        if (old->language == LANGUAGE_NATIVE)
            raise_unsupported(0, "replacing a function of an extension");
        require_replaceable(command, old, draft);
        Object own = draft->object;
        draft->object = old->object;
        draft->object.arena = own.arena;
        draft->object.dependencies = own.dependencies;
        draft->object.dependency_count = own.dependency_count;
        return;
    }
}

/* The names in a body that is not a string mean what they do when the function is created. */
static void keep_search_path(Command *command, Routine *draft) {
    SettingSyntax setting = {.name = "search_path", .from_current = true};
    stored_settings_change(command, &draft->settings, 0,
                           &(Statement){STATEMENT_SET, .setting = &setting});
}

void command_create_function(Command *command) {
    Session *session = command->session;
    const FunctionDefinition *definition = command->statement->function;
    require_sql(definition);
    const Schema *schema = creation_schema(session, definition->name, false);
    Routine *draft = object_new(command->arena, CLASS_ROUTINE, schema->object.oid,
                                definition->name.name, session->current_role);
    draft->language = LANGUAGE_SQL;
    draft->body = definition->body;
    draft->volatility = VOLATILE;
    default_acl_apply(session, &draft->object);
    draft->parallel = 'u';
    draft->cost = ROUTINE_DEFAULT_COST;
    define_parameters(command, draft, definition->parameters);
    define_result(session, draft, definition->returns);
    draft->rows = draft->returns_set ? ROUTINE_DEFAULT_ROWS : 0;
    routine_apply_options(command, draft, definition->options);
    if (definition->is_sql_body)
        keep_search_path(command, draft);
    for (int i = 0; i < definition->settings.count; i++)
        stored_settings_change(command, &draft->settings, 0, definition->settings.items[i]);
    take_place_of_namesake(command, draft, definition->or_replace);
    const Routine *routine = catalog_put(session->catalog, &draft->object);
    if (session->environment.settings->check_function_bodies || definition->is_sql_body)
        sql_body_check(session, command->arena, routine, definition->body_position);
}
