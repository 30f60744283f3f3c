/* CREATE FUNCTION and CREATE PROCEDURE. */
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/object/stored_setting.h"
#include "executor/command/option.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/plpgsql/plpgsql.h"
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

RoutineLanguage routine_language(const FunctionDefinition *definition, RoutineLanguage otherwise) {
    const OptionSyntax *option = option_find(definition->options, "language");
    if (!option && !otherwise)
        raise_invalid("no language specified");
    if (!option)
        return otherwise;
    if (strcmp(option->value, language_name(LANGUAGE_PLPGSQL)) == 0)
        return LANGUAGE_PLPGSQL;
    if (strcmp(option->value, language_name(LANGUAGE_SQL)) != 0)
        raise_unsupported(0, "a function in language \"%s\"", option->value);
    return LANGUAGE_SQL;
}

static void define_body(Routine *draft, const FunctionDefinition *definition) {
    draft->language = routine_language(definition, definition->is_sql_body ? LANGUAGE_SQL : 0);
    draft->body = definition->body;
    if (!definition->body)
        raise_invalid("no function body specified");
    if (definition->is_sql_body && draft->language != LANGUAGE_SQL)
        raise_invalid("inline SQL function body only valid for language SQL");
}

/* Types. */

ResolvedType routine_column_type(Session *session, QualifiedName name) {
    if (!name.schema)
        raise_error(SQLSTATE_SYNTAX_ERROR, "improper %%TYPE reference (too few dotted names): %s",
                    name.name);
    QualifiedName table = {.schema = name.database, .name = name.schema};
    const SystemRelation *system = names_find_relation(session, table).system;
    for (const SystemColumn *column = system ? system->columns : NULL; column && column->name;
         column++)
        if (strcmp(column->name, name.name) == 0)
            return (ResolvedType){type_by_oid(column->type), NO_TYPMOD};
    const Type *row = names_find_type(session, &(TypeName){table}, true).type;
    if (!row || row->kind != KIND_COMPOSITE)
        raise_undefined_relation(session, table);
    const RecordFields *fields = row->details;
    int index = record_find_field(fields, name.name);
    if (index < 0)
        raise_undefined_column(table.name, name.name, 0);
    return (ResolvedType){fields->types[index], fields->typmods[index]};
}

static const Type *find_type(Session *session, const TypeName *name) {
    if (!name->is_column_type)
        return names_find_type(session, name, false).type;
    const Type *type = routine_column_type(session, name->name).type;
    send_notice(SEVERITY_NOTICE, SQLSTATE_SUCCESSFUL_COMPLETION,
                "type reference %s.%s%%TYPE converted to %s", name->name.schema, name->name.name,
                type->sql_name);
    return type;
}

static const Type *declared_type(Session *session, const Routine *draft, const TypeName *name,
                                 bool is_result) {
    const Type *type = find_type(session, name);
    bool is_sql = draft->language == LANGUAGE_SQL;
    if (type->kind != KIND_PSEUDO || type_is_polymorphic(type) ||
        (type == &type_record && (is_result || !is_sql)) || (type == &type_void && is_result) ||
        (type == &type_trigger && is_result && !is_sql))
        return type;
    if (!is_sql)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "PL/pgSQL functions cannot %s type %s",
                    is_result ? "return" : "accept", type->sql_name);
    raise_error(SQLSTATE_INVALID_FUNCTION_DEFINITION,
                is_result ? "SQL functions cannot return type %s"
                          : "SQL functions cannot have arguments of type %s",
                type->sql_name);
}

static bool is_compatible_family(const Type *type) {
    return type == &type_anycompatible || type == &type_anycompatiblearray;
}

static void require_determined(const Routine *draft, const Type *result) {
    if (!type_is_polymorphic(result))
        return;
    for (int i = 0; i < draft->parameter_count; i++) {
        const RoutineParameter *input = &draft->parameters[i];
        if (parameter_is_input(input) && type_is_polymorphic(input->type) &&
            is_compatible_family(input->type) == is_compatible_family(result))
            return;
    }
    error_raise(&(Error){
        .sqlstate = SQLSTATE_INVALID_FUNCTION_DEFINITION,
        .message = "cannot determine result data type",
        .detail = error_format(
            "A result of type %s requires at least one input of type %s.", result->sql_name,
            is_compatible_family(result)
                ? "anycompatible, anycompatiblearray, anycompatiblenonarray, anycompatiblerange, "
                  "or anycompatiblemultirange"
                : "anyelement, anyarray, anynonarray, anyenum, anyrange, or anymultirange")});
}

static void define_result(Session *session, Routine *draft, const TypeName *returns) {
    const Type *implied = NULL;
    for (int i = 0; i < draft->parameter_count; i++) {
        if (!parameter_is_output(&draft->parameters[i]))
            continue;
        implied = implied || draft->is_procedure ? &type_record : draft->parameters[i].type;
        require_determined(draft, draft->parameters[i].type);
    }
    if (!implied && draft->is_procedure)
        implied = &type_void;
    if (!returns && !implied)
        raise_invalid("function result type must be specified");
    draft->result = returns ? declared_type(session, draft, returns, true) : implied;
    if (implied && draft->result != implied)
        raise_invalid(error_format("function result type must be %s because of OUT parameters",
                                   implied->sql_name));
    require_determined(draft, draft->result);
    draft->returns_set = returns && returns->is_set;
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

static void check_against_earlier(const Routine *draft, const RoutineParameter *parameter,
                                  const RoutineParameter *earlier) {
    bool are_inputs = parameter_is_input(parameter) && parameter_is_input(earlier);
    if (are_inputs && earlier->mode == PARAMETER_VARIADIC)
        raise_invalid("VARIADIC parameter must be the last input parameter");
    if ((are_inputs || (parameter_is_output(parameter) && parameter_is_output(earlier))) &&
        parameter->name && earlier->name && strcmp(parameter->name, earlier->name) == 0)
        raise_invalid(error_format("parameter name \"%s\" used more than once", parameter->name));
    if (are_inputs && earlier->default_text && !parameter->default_text)
        raise_invalid("input parameters after one with a default value must also have defaults");
    if (!draft->is_procedure || parameter->mode != PARAMETER_OUT)
        return;
    if (earlier->mode == PARAMETER_VARIADIC)
        raise_invalid("VARIADIC parameter must be the last parameter");
    if (earlier->default_text)
        raise_invalid("procedure OUT parameters cannot appear after one with a default value");
}

static void define_parameters(Command *command, Routine *draft, List definitions) {
    draft->parameters = ARENA_ARRAY(command->arena, RoutineParameter, definitions.count);
    int input_count = 0;
    for (int i = 0; i < definitions.count; i++) {
        const ParameterDefinition *written = definitions.items[i];
        RoutineParameter *parameter = &draft->parameters[draft->parameter_count++];
        if (written->type->is_set)
            raise_invalid("functions cannot accept set arguments");
        *parameter =
            (RoutineParameter){written->name, (char)written->mode,
                               declared_type(command->session, draft, written->type, false)};
        input_count += parameter_is_input(parameter);
        if (input_count > PARAMETER_LIMIT || i >= COLUMN_LIMIT)
            raise_error(SQLSTATE_TOO_MANY_ARGUMENTS, "functions cannot have more than %d arguments",
                        PARAMETER_LIMIT);
        if (written->mode == PARAMETER_VARIADIC && !variadic_element(parameter->type))
            raise_invalid("VARIADIC parameter must be an array");
        if (written->default_value.syntax)
            parameter->default_text =
                stored_default(command, draft, written->default_value.syntax, parameter);
        for (int j = 0; j < i; j++)
            check_against_earlier(draft, parameter, &draft->parameters[j]);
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
        .hint = error_format("Use DROP %s %s first.", old->is_procedure ? "PROCEDURE" : "FUNCTION",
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
    if (old->is_procedure != draft->is_procedure)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
            .message = "cannot change routine kind",
            .detail = error_format("\"%s\" is a %s.", old->object.name, routine_kind(old))});
    const Object *relation = catalog_find(command->session->catalog, old->result_relation);
    Oid old_result = relation ? relation_row_type_oid(relation) : old->result->oid;
    if (old_result != draft->result->oid || old->returns_set != draft->returns_set)
        raise_irreplaceable(command, old,
                            old->is_procedure
                                ? "cannot change whether a procedure has output parameters"
                                : changes_result,
                            NULL);
    if (!relation && !fields_agree(routine_result_fields(command->session, arena, old),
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

/* An index has a copy of what the function computes. */
static void require_same_for_indexes(Command *command, const Routine *old, const Routine *draft) {
    List indexes =
        catalog_dependents(command->session->catalog, command->arena, old->object.oid, CLASS_INDEX);
    if (indexes.count &&
        (strcmp(old->body, draft->body) != 0 || old->is_strict != draft->is_strict))
        raise_unsupported(0, "changing a function that index \"%s\" uses",
                          ((const Object *)indexes.items[0])->name);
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
        require_same_for_indexes(command, old, draft);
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
    const Schema *schema = creation_schema(session, definition->name, false);
    Routine *draft = object_new(command->arena, CLASS_ROUTINE, schema->object.oid,
                                definition->name.name, session->current_role);
    draft->is_procedure = definition->is_procedure;
    define_body(draft, definition);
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
    if (!session->environment.settings->check_function_bodies && !definition->is_sql_body)
        return;
    ErrorFrame frame = {routine_allow_for_quotes, command};
    error_frame_push(&frame);
    (routine->language == LANGUAGE_SQL ? sql_body_check : plpgsql_check)(
        session, command->arena, routine, definition->body_position);
    error_frame_pop(&frame);
}

void routine_allow_for_quotes(Error *error, void *argument) {
    const Command *command = argument;
    const FunctionDefinition *definition = command->statement->function;
    int offset = error->position - definition->body_position;
    if (error->query || offset < 0 || definition->is_sql_body ||
        command->text[definition->body_position - 2] != '\'')
        return;
    for (int i = 0; i < offset && definition->body[i]; i++)
        error->position += definition->body[i] == '\'';
}
