/* Building units, and the session's cache of them. */
#include "executor/plpgsql/interpreter.h"
#include "executor/plpgsql/plpgsql.h"
#include "executor/routine/commands.h"
#include "executor/routine/describe.h"
#include "executor/routine/function.h"
#include "executor/routine/surroundings.h"

Interpreter *interpreter_of(Session *session) {
    if (!session->interpreter)
        session->interpreter = ARENA_NEW(session->arena, Interpreter);
    return session->interpreter;
}

static NameConflict default_conflict(Session *session, Arena *arena) {
    const char *rule = setting_show(session->settings, arena, "plpgsql.variable_conflict", true);
    return !rule                               ? CONFLICT_ERROR
           : strcmp(rule, "use_variable") == 0 ? CONFLICT_USE_VARIABLE
           : strcmp(rule, "use_column") == 0   ? CONFLICT_USE_COLUMN
                                               : CONFLICT_ERROR;
}

static PlHeader header_of(Session *session, Arena *arena, const Routine *routine) {
    PlHeader header = routine ? routine_plpgsql_header(arena, routine)
                              : (PlHeader){"inline_code_block", .returns_void = true};
    header.conflict = default_conflict(session, arena);
    if (header.is_trigger && header.parameter_names.count > 0)
        error_raise(&(Error){.sqlstate = SQLSTATE_INVALID_FUNCTION_DEFINITION,
                             .message = "trigger functions cannot have declared arguments",
                             .hint = "The arguments of the trigger can be accessed through "
                                     "TG_NARGS and TG_ARGV instead."});
    return header;
}

static Declared declared_as(const Type *type, int32_t typmod) {
    return (Declared){type, typmod, type == &type_record};
}

static void declare_parameters(Unit *unit, const UnitSource *source, const PlHeader *header) {
    Arena *arena = unit->lease->arena;
    const UserFunction *function = source->function;
    int count = header->parameter_names.count;
    for (int i = 0; i < count; i++) {
        const RoutineParameter *parameter = &source->routine->parameters[i];
        const Type *type =
            parameter_is_input(parameter) ? function->argument_types[unit->inputs.count]
            : function->result_fields     ? function->result_fields->types[unit->outputs.count]
                                          : function->result_type;
        unit->declared[i] = declared_as(type, NO_TYPMOD);
        if (parameter_is_input(parameter))
            list_append(arena, &unit->inputs, unit->body->variables.items[i]);
        if (parameter_is_output(parameter))
            list_append(arena, &unit->outputs, unit->body->variables.items[i]);
    }
    if (header->has_result_variable)
        unit->declared[count] = declared_as(function->result_type, NO_TYPMOD);
}

static Declared declared_by_name(Session *session, const PlVariable *variable) {
    const TypeName *name = variable->type;
    if (!name->is_column_type && !name->array_dimensions &&
        names_find_relation(session, name->name).system)
        return declared_as(&type_record, NO_TYPMOD); /* These have no row types. */
    ResolvedType found = name->is_column_type
                             ? routine_column_type(session, name->name)
                             : names_find_type(session, name, variable->is_row_type);
    if (variable->is_row_type && !(found.type && found.type->kind == KIND_COMPOSITE))
        raise_undefined_relation(session, name->name);
    if (found.type->kind == KIND_PSEUDO && found.type != &type_record)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "variable \"%s\" has pseudo-type %s",
                    variable->name, found.type->sql_name);
    return declared_as(found.type, found.typmod);
}

static Declared declared_type(Session *session, const Unit *unit, const PlVariable *variable) {
    PlTarget like = variable->like;
    if (like.variable) {
        Declared original = unit->declared[like.variable->number];
        if (!like.field)
            return original;
        const Type *type = type_base(original.type);
        const RecordFields *fields = type->kind == KIND_COMPOSITE ? type->details : NULL;
        int index = fields ? record_find_field(fields, like.field) : -1;
        if (index >= 0)
            return declared_as(fields->types[index], fields->typmods[index]);
    }
    return variable->type ? declared_by_name(session, variable)
                          : (Declared){&type_text, NO_TYPMOD, true};
}

typedef struct Building {
    const UnitSource *source;
    const char *name;
    int line;
} Building;

static void locate_mistake(Error *error, void *argument) {
    const Building *building = argument;
    if (error->position && building->source->position) {
        error->position += building->source->position - 1;
        return;
    }
    if (error->position)
        error->query = building->source->text;
    error_add_context(error, error_format("compilation of PL/pgSQL function \"%s\" near line %d",
                                          building->name, building->line));
}

static void release_plans(void *argument) {
    const Unit *unit = argument;
    for (int i = 0; i < unit->body->sql_count; i++)
        if (unit->plans[i])
            lease_release(unit->plans[i]->script->lease);
}

static void declare_variables(Session *session, Unit *unit, int *line) {
    for (int i = 0; i < unit->body->variables.count; i++) {
        const PlVariable *variable = unit->body->variables.items[i];
        *line = variable->line;
        if (!unit->declared[i].type)
            unit->declared[i] = declared_type(session, unit, variable);
        unit->has_fields[i] = type_is_record(unit->declared[i].type);
    }
}

Unit *unit_build(Session *session, Arena *holder, const UnitSource *source) {
    const Routine *routine = source->routine;
    Lease *lease = lease_create(&session->dialogue->pool, holder);
    Arena *arena = lease->arena;
    Unit *unit = ARENA_NEW(arena, Unit);
    PlHeader header = header_of(session, arena, routine);
    *unit = (Unit){lease,
                   lease_create(&session->dialogue->pool, arena),
                   routine ? routine_describe(session, arena, routine) : header.name,
                   .volatility = routine ? routine->volatility : VOLATILE,
                   .casts = {arena},
                   .shapes = {arena}};
    Building building = {source, header.name, 1};
    ErrorFrame frame = {locate_mistake, &building};
    error_frame_push(&frame);
    unit->body = parse_plpgsql(unit->syntax->arena, source->text, &header, &building.line);
    unit->declared = ARENA_ARRAY(arena, Declared, unit->body->variables.count);
    unit->has_fields = ARENA_ARRAY(arena, bool, unit->body->variables.count);
    unit->plans = ARENA_ARRAY(arena, SqlPlan *, unit->body->sql_count);
    arena_on_reset(arena, release_plans, unit);
    declare_parameters(unit, source, &header);
    declare_variables(session, unit, &building.line);
    error_frame_pop(&frame);
    return unit;
}

void plpgsql_check(Session *session, Arena *arena, const Routine *routine, int body_position) {
    Surroundings outer;
    surroundings_enter(&outer, session, arena, routine);
    unit_build(session, arena,
               &(UnitSource){routine->body, routine,
                             routine_as_builtin(session, arena, routine)->user, body_position});
    surroundings_leave(&outer);
}

static void forget_units(Interpreter *interpreter) {
    for (const HashEntry *entry = interpreter->units.first; entry; entry = entry->later)
        if (entry->value)
            lease_release(((Unit *)entry->value)->lease);
    hash_map_free(&interpreter->units);
    interpreter->units = (HashMap){0};
}

void plpgsql_close(Session *session) {
    if (session->interpreter)
        forget_units(session->interpreter);
}

/* EXECUTE can show a unit new shapes of row without end. */
static bool is_overgrown(const Unit *unit) {
    enum { MOST_REMEMBERED = 1000 };
    return unit->casts.count + unit->shapes.count > MOST_REMEMBERED;
}

/* A statement may still be calling a routine that has been replaced, so the key has its address. */
Unit *unit_find(Session *session, Arena *holder, const UserFunction *function, Oid user) {
    Interpreter *interpreter = interpreter_of(session);
    if (interpreter->catalog_version != catalog_version(session->catalog))
        forget_units(interpreter);
    interpreter->catalog_version = catalog_version(session->catalog);
    Buffer key = {.arena = holder};
    buffer_append(&key, &function->routine, sizeof(const Routine *));
    buffer_append(&key, &user, sizeof user);
    buffer_append(&key, function->argument_types,
                  (size_t)function->argument_count * sizeof(const Type *));
    HashEntry *entry = hash_map_insert(&interpreter->units, key.bytes, key.length);
    Unit *known = entry->value;
    if (known && !is_overgrown(known)) {
        lease_hold(known->lease, holder);
        return known;
    }
    Unit *unit = unit_build(session, holder,
                            &(UnitSource){function->routine->body, function->routine, function});
    lease_retain(unit->lease);
    entry->value = unit;
    if (known)
        lease_release(known->lease);
    return unit;
}
