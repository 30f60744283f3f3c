#include "executor/routine/function.h"

#include "executor/command/object/lookup.h"
#include "executor/names.h"
#include "executor/routine/extension.h"
#include "executor/routine/invoke.h"
#include "executor/system/catalogs/type_facts.h"
#include "types/builtin_types.h"
#include "types/resolve.h"

const char *language_name(RoutineLanguage language) {
    return language == LANGUAGE_PLPGSQL ? "plpgsql" : language == LANGUAGE_SQL ? "sql" : "c";
}

const Type *variadic_element(const Type *type) {
    if (type_is_polymorphic(type))
        return type == &type_anyarray             ? &type_anyelement
               : type == &type_anycompatiblearray ? &type_anycompatible
                                                  : NULL;
    return type_is_array(type) ? type->element : NULL;
}

bool routine_is_polymorphic(const Routine *routine) {
    for (int i = 0; i < routine->parameter_count; i++)
        if (type_is_polymorphic(routine->parameters[i].type))
            return true;
    return false;
}

PlHeader routine_plpgsql_header(Arena *arena, const Routine *routine) {
    PlHeader header = {routine->object.name, .is_trigger = routine->result == &type_trigger,
                       .is_procedure = routine->is_procedure,
                       .returns_void = routine->result == &type_void,
                       .returns_set = routine->returns_set};
    for (int i = 0; i < routine->parameter_count; i++) {
        list_append(arena, &header.parameter_names, routine->parameters[i].name);
        header.has_outputs |= parameter_is_output(&routine->parameters[i]);
    }
    header.has_result_variable = type_is_polymorphic(routine->result) && !header.has_outputs;
    return header;
}

List routine_inputs(Arena *arena, const Routine *routine) {
    List inputs = {0};
    for (int i = 0; i < routine->parameter_count; i++)
        if (parameter_is_input(&routine->parameters[i]))
            list_append(arena, &inputs, &routine->parameters[i]);
    return inputs;
}

const RecordFields *routine_result_fields(Session *session, Arena *arena, const Routine *routine) {
    const Object *relation = catalog_find(session->catalog, routine->result_relation);
    int column_count = 0, count = 0;
    const Column *columns = relation ? object_columns(relation, &column_count) : NULL;
    int most = column_count + routine->parameter_count;
    const Type **types = ARENA_ARRAY(arena, const Type *, most);
    const char **names = ARENA_ARRAY(arena, const char *, most);
    int32_t *typmods = ARENA_ARRAY(arena, int32_t, most);
    for (int i = 0; i < column_count; i++) {
        if (columns[i].is_dropped)
            continue;
        types[count] = columns[i].type;
        typmods[count] = columns[i].typmod;
        names[count++] = columns[i].name;
    }
    for (int i = 0; i < routine->parameter_count; i++) {
        const RoutineParameter *parameter = &routine->parameters[i];
        if (!parameter_is_output(parameter))
            continue;
        types[count] = parameter->type;
        typmods[count] = NO_TYPMOD;
        names[count] =
            parameter->name ? parameter->name : arena_format(arena, "column%d", count + 1);
        count++;
    }
    if (!relation && count < (routine->is_procedure ? 1 : 2))
        return NULL;
    return arena_copy(arena, &(RecordFields){count, types, names, typmods}, sizeof(RecordFields));
}

void routine_sign(Routine *draft) {
    Buffer signature = {.arena = draft->object.arena};
    for (int i = 0; i < draft->parameter_count; i++)
        if (parameter_is_input(&draft->parameters[i]))
            buffer_format(&signature, "%u,", draft->parameters[i].type->oid);
    buffer_format(&signature, ":%s", draft->object.name);
    draft->signature = buffer_string(&signature);
}

static const char *only_output_name(const Routine *routine) {
    for (int i = 0; i < routine->parameter_count; i++)
        if (parameter_is_output(&routine->parameters[i]))
            return routine->parameters[i].name;
    return NULL;
}

static void attach_code(Builtin *builtin, const Routine *routine) {
    if (routine->language == LANGUAGE_NATIVE)
        builtin->function = extension_function_find(routine->body)->code;
    else if (routine->returns_set)
        builtin->set = &routine_set_function;
    else
        builtin->function = routine_call;
}

const Builtin *routine_as_builtin(Session *session, Arena *arena, const Routine *routine) {
    List inputs = routine_inputs(arena, routine);
    const Type **types = ARENA_ARRAY(arena, const Type *, inputs.count);
    for (int i = 0; i < inputs.count; i++)
        types[i] = ((const RoutineParameter *)inputs.items[i])->type;
    UserFunction user = {
        .routine = routine,
        .schema = routine->object.parent,
        .argument_count = inputs.count,
        .argument_types = types,
        .result_type = routine->result,
        .result_fields = routine_result_fields(session, arena, routine),
        .result_name = only_output_name(routine),
    };
    Builtin *builtin = ARENA_NEW(arena, Builtin);
    *builtin = (Builtin){
        .oid = routine->object.oid,
        .name = arena_copy_string(arena, routine->object.name),
        .result = routine->result->oid,
        .volatility = routine->volatility,
        .flags = routine->is_strict ? STRICT : SEES_NULLS,
        .schema = names_schema_name(session, routine->object.parent),
        .user = arena_copy(arena, &user, sizeof user),
    };
    attach_code(builtin, routine);
    return builtin;
}

const Builtin *function_by_oid(Session *session, Arena *arena, Oid oid) {
    const Object *object = catalog_find(session->catalog, oid);
    return object && object->class == CLASS_ROUTINE
               ? routine_as_builtin(session, arena, (const Routine *)object)
               : routine_by_oid(oid);
}

bool functions_take_same_types(const Builtin *left, const Builtin *right) {
    int count = builtin_argument_count(left);
    if (count != builtin_argument_count(right))
        return false;
    for (int i = 0; i < count; i++)
        if (builtin_argument_oid(left, i) != builtin_argument_oid(right, i))
            return false;
    return true;
}
