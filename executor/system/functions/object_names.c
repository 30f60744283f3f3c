/* executor/system/functions/object_names.c: regclass and its kin, oids that read and print as
 * names. */
#include "executor/system/functions/object_names.h"

#include "executor/families.h"
#include "executor/names.h"
#include "executor/routine/function.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"
#include "parser/parser.h"
#include "types/registry.h"
#include "types/support.h"

/* These are a type's details. A finder gives zero, and a namer NULL, if there is no such object. */
typedef struct Naming {
    Oid (*find)(Session *, Arena *, const char *text, bool missing_ok);
    const char *(*name)(Session *, Arena *, Oid, PrintOptions);
} Naming;

static Oid find_relation(Session *session, Arena *arena, const char *text, bool missing_ok) {
    QualifiedName name = parse_name_text(arena, text);
    FoundRelation found = names_find_relation(session, name);
    if (!found.object && !found.system && !missing_ok) {
        if (name.schema)
            names_find_schema(session, name.schema, false);
        raise_undefined_relation(session, name);
    }
    return found.object ? found.object->oid : found.system ? found.system->oid : 0;
}

static Oid find_type(Session *session, Arena *arena, const char *text, bool missing_ok) {
    TypeName *name = parse_type_text(arena, text);
    name->name.position = 0;
    const Type *type = names_find_type(session, name, missing_ok).type;
    return type ? type->oid : 0;
}

static const char *name_type(Session *session, Arena *arena, Oid oid, PrintOptions options) {
    const Type *type = names_type_by_oid(session, oid);
    if (type && type->oid < FIRST_USER_OID)
        return type->sql_name;
    return type ? print_type(session, arena, type, NO_TYPMOD, options) : NULL;
}

static List routines_named(Session *session, Arena *arena, QualifiedName name) {
    List all = list_copy(arena, routines_all()), named = {0};
    List defined = catalog_routines_named(session->catalog, arena, name.name);
    for (int i = 0; i < defined.count; i++)
        list_append(arena, &all, routine_as_builtin(session, arena, defined.items[i]));
    for (int i = 0; i < all.count; i++) {
        const Builtin *routine = all.items[i];
        if (strcmp(routine->name, name.name) == 0 &&
            (name.schema ? !strcmp(name.schema, routine->schema ? routine->schema : "pg_catalog")
                         : builtin_is_visible(session, routine)))
            list_append(arena, &named, routine);
    }
    return named;
}

static Oid missing_routine(const char *text, bool missing_ok) {
    if (!missing_ok)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "function \"%s\" does not exist", text);
    return 0;
}

static Oid find_routine(Session *session, Arena *arena, const char *text, bool missing_ok) {
    List named = routines_named(session, arena, parse_name_text(arena, text));
    if (named.count > 1 && !missing_ok)
        raise_error(SQLSTATE_AMBIGUOUS_FUNCTION, "more than one function named \"%s\"", text);
    return named.count == 1 ? ((const Builtin *)named.items[0])->oid
                            : missing_routine(text, missing_ok);
}

static const char *routine_name(Arena *arena, const Builtin *routine, bool is_qualified) {
    const char *name = quote_identifier(arena, routine->name);
    const char *schema = routine->schema ? routine->schema : "pg_catalog";
    return is_qualified ? arena_format(arena, "%s.%s", quote_identifier(arena, schema), name)
                        : name;
}

static const char *name_routine(Session *session, Arena *arena, Oid oid,
                                PrintOptions options UNUSED) {
    const Builtin *routine = function_by_oid(session, arena, oid);
    if (!routine)
        return NULL;
    List namesakes = routines_named(session, arena, (QualifiedName){.name = routine->name});
    return routine_name(arena, routine,
                        namesakes.count != 1 || !builtin_is_visible(session, routine));
}

static bool takes_types(Session *session, const Builtin *routine, List type_names) {
    if (builtin_argument_count(routine) != type_names.count)
        return false;
    for (int i = 0; i < type_names.count; i++)
        if (names_find_type(session, type_names.items[i], false).type->oid !=
            builtin_argument_oid(routine, i))
            return false;
    return true;
}

static Oid find_signature(Session *session, Arena *arena, const char *text, bool missing_ok) {
    ObjectName signature = parse_routine_text(arena, text);
    if (!signature.has_arguments)
        raise_error(SQLSTATE_INVALID_TEXT_REPRESENTATION, "expected a left parenthesis");
    List named = routines_named(session, arena, signature.name);
    for (int i = 0; i < named.count; i++)
        if (takes_types(session, named.items[i], signature.argument_types))
            return ((const Builtin *)named.items[i])->oid;
    return missing_routine(text, missing_ok);
}

static const char *name_signature(Session *session, Arena *arena, Oid oid, PrintOptions options) {
    const Builtin *routine = function_by_oid(session, arena, oid);
    if (!routine)
        return NULL;
    Buffer text = {.arena = arena};
    buffer_format(&text, "%s(",
                  routine_name(arena, routine, !builtin_is_visible(session, routine)));
    for (int i = 0; i < builtin_argument_count(routine); i++)
        buffer_format(&text, "%s%s", i ? "," : "",
                      name_type(session, arena, builtin_argument_oid(routine, i), options));
    buffer_append_byte(&text, ')');
    return buffer_string(&text);
}

static const char *parse_simple_name(Arena *arena, const char *text) {
    QualifiedName name = parse_name_text(arena, text);
    if (name.schema)
        raise_error(SQLSTATE_INVALID_NAME, "invalid name syntax");
    return name.name;
}

static Oid find_schema(Session *session, Arena *arena, const char *text, bool missing_ok) {
    const Schema *schema = names_find_schema(session, parse_simple_name(arena, text), missing_ok);
    return schema ? schema->object.oid : 0;
}

static const char *name_schema(Session *session, Arena *arena, Oid oid,
                               PrintOptions options UNUSED) {
    const Object *schema = find_object(session, oid, CLASS_SCHEMA);
    return schema ? quote_identifier(arena, schema->name) : NULL;
}

static Oid find_role(Session *session, Arena *arena, const char *text, bool missing_ok) {
    const char *name = parse_simple_name(arena, text);
    const Object *role = catalog_find_named(session->catalog, CLASS_ROLE, 0, name);
    if (!role && !missing_ok)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "role \"%s\" does not exist", name);
    return role ? role->oid : 0;
}

static const char *name_role(Session *session, Arena *arena, Oid oid, PrintOptions options UNUSED) {
    const Object *role = find_object(session, oid, CLASS_ROLE);
    return role ? quote_identifier(arena, role->name) : NULL;
}

static Oid find_named(const Conversion *conversion, Value name, bool missing_ok) {
    const Naming *naming = type_base(conversion->type)->details;
    Session *session = conversion->environment->session;
    if (!session)
        raise_unsupported(0, "looking up a %s name in an index", conversion->type->name);
    return naming->find(session, conversion->arena, value_to_string(conversion->arena, name),
                        missing_ok);
}

Oid object_name_resolve(const Call *call, const Type *type, Value name) {
    return find_named(&(Conversion){type, call->arena, call->environment}, name, false);
}

static Value name_from_text(const Conversion *conversion, const char *text, size_t length) {
    size_t digits = 0;
    while (digits < length && text[digits] >= '0' && text[digits] <= '9')
        digits++;
    if (length && digits == length)
        return value_from_text(conversion->arena, conversion->environment, &type_oid, text, length);
    if (length == 1 && text[0] == '-')
        return value_integer(0);
    return value_integer(find_named(conversion, value_bytes(text, length), false));
}

static void name_to_text(const Conversion *conversion, Value value, Buffer *out) {
    const Naming *naming = type_base(conversion->type)->details;
    const Environment *environment = conversion->environment;
    const char *name = value.integer ? NULL : "-";
    if (!name && environment->session) {
        PrintOptions options = {.is_for_storage = !*environment->settings->search_path};
        name = naming->name(environment->session, conversion->arena, (Oid)value.integer, options);
    }
    if (name)
        buffer_append_string(out, name);
    else
        buffer_append_integer(out, value.integer);
}

static Value name_from_binary(const Conversion *conversion, const char *bytes, size_t length) {
    return type_oid.methods->from_binary(conversion, bytes, length);
}

static const TypeMethods name_methods = {name_from_text,    name_to_text,     name_from_binary,
                                         integer_to_binary, compare_integers, append_integer_key};

#define NAME_TYPE(oid, name, array_type, naming)                                                   \
    {                                                                                              \
        oid, name, name, AS_INTEGER, 4, KIND_BASE, CATEGORY_NUMERIC,                               \
            .methods = &name_methods, .array = (array_type), .details = (naming)                   \
    }

static const Naming relation_naming = {find_relation, print_relation};
static const Naming type_naming = {find_type, name_type};
static const Naming routine_naming = {find_routine, name_routine};
static const Naming signature_naming = {find_signature, name_signature};
static const Naming schema_naming = {find_schema, name_schema};
static const Naming role_naming = {find_role, name_role};

const Type type_regclass =
    NAME_TYPE(TYPE_REGCLASS, "regclass", &type_regclass_array, &relation_naming);
const Type type_regclass_array =
    ARRAY_TYPE(TYPE_REGCLASS_ARRAY, "_regclass", "regclass[]", &type_regclass);
const Type type_regtype = NAME_TYPE(TYPE_REGTYPE, "regtype", &type_regtype_array, &type_naming);
const Type type_regtype_array =
    ARRAY_TYPE(TYPE_REGTYPE_ARRAY, "_regtype", "regtype[]", &type_regtype);
const Type type_regproc = NAME_TYPE(TYPE_REGPROC, "regproc", &type_regproc_array, &routine_naming);
const Type type_regproc_array =
    ARRAY_TYPE(TYPE_REGPROC_ARRAY, "_regproc", "regproc[]", &type_regproc);
const Type type_regprocedure =
    NAME_TYPE(TYPE_REGPROCEDURE, "regprocedure", &type_regprocedure_array, &signature_naming);
const Type type_regprocedure_array =
    ARRAY_TYPE(TYPE_REGPROCEDURE_ARRAY, "_regprocedure", "regprocedure[]", &type_regprocedure);
const Type type_regnamespace =
    NAME_TYPE(TYPE_REGNAMESPACE, "regnamespace", &type_regnamespace_array, &schema_naming);
const Type type_regnamespace_array =
    ARRAY_TYPE(TYPE_REGNAMESPACE_ARRAY, "_regnamespace", "regnamespace[]", &type_regnamespace);
const Type type_regrole = NAME_TYPE(TYPE_REGROLE, "regrole", &type_regrole_array, &role_naming);
const Type type_regrole_array =
    ARRAY_TYPE(TYPE_REGROLE_ARRAY, "_regrole", "regrole[]", &type_regrole);

static Value to_oid_or_null(const Call *call) {
    Conversion conversion = {call->result_type, call->arena, call->environment};
    Oid oid = find_named(&conversion, call->arguments[0], true);
    return value_integer_or_null(oid, oid);
}

static Value text_to_regclass(const Call *call) {
    Value name = call->arguments[0];
    return value_from_text(call->arena, call->environment, &type_regclass, name.bytes, name.length);
}

static Value integer_to_name(const Call *call) {
    return cast_lookup(type_base(call->argument_types[0])->oid, TYPE_OID)->function(call);
}

static Value name_to_int4(const Call *call) {
    return value_integer((int32_t)call->arguments[0].integer);
}

static const Type *const types[] = {&type_regclass,
                                    &type_regclass_array,
                                    &type_regtype,
                                    &type_regtype_array,
                                    &type_regproc,
                                    &type_regproc_array,
                                    &type_regprocedure,
                                    &type_regprocedure_array,
                                    &type_regnamespace,
                                    &type_regnamespace_array,
                                    &type_regrole,
                                    &type_regrole_array,
                                    NULL};

static const Builtin builtins[] = {
    {3495,
     "to_regclass",
     {TYPE_TEXT},
     TYPE_REGCLASS,
     STABLE,
     STRICT,
     to_oid_or_null,
     "the relation with this name, or null"},
    {3493,
     "to_regtype",
     {TYPE_TEXT},
     TYPE_REGTYPE,
     STABLE,
     STRICT,
     to_oid_or_null,
     "the type with this name, or null"},
    {3494,
     "to_regproc",
     {TYPE_TEXT},
     TYPE_REGPROC,
     STABLE,
     STRICT,
     to_oid_or_null,
     "the routine with this name, or null"},
    {3479,
     "to_regprocedure",
     {TYPE_TEXT},
     TYPE_REGPROCEDURE,
     STABLE,
     STRICT,
     to_oid_or_null,
     "the signature with this name, or null"},
    {4086,
     "to_regnamespace",
     {TYPE_TEXT},
     TYPE_REGNAMESPACE,
     STABLE,
     STRICT,
     to_oid_or_null,
     "the schema with this name, or null"},
    {4093,
     "to_regrole",
     {TYPE_TEXT},
     TYPE_REGROLE,
     STABLE,
     STRICT,
     to_oid_or_null,
     "the role with this name, or null"},
    {1079,
     "regclass",
     {TYPE_TEXT},
     TYPE_REGCLASS,
     STABLE,
     STRICT,
     text_to_regclass,
     "the relation with this name"},
    {0},
};

/* clang-format off */
#define OID_CASTS(type)                                     \
    {TYPE_OID, type, CAST_IMPLICIT},                        \
    {TYPE_INT2, type, CAST_IMPLICIT, integer_to_name},      \
    {TYPE_INT4, type, CAST_IMPLICIT, integer_to_name},      \
    {TYPE_INT8, type, CAST_IMPLICIT, integer_to_name},      \
    {type, TYPE_OID, CAST_IMPLICIT},                        \
    {type, TYPE_INT4, CAST_ASSIGNMENT, name_to_int4},       \
    {type, TYPE_INT8, CAST_ASSIGNMENT}
/* clang-format on */

static const Cast casts[] = {
    OID_CASTS(TYPE_REGCLASS),
    OID_CASTS(TYPE_REGTYPE),
    OID_CASTS(TYPE_REGPROC),
    OID_CASTS(TYPE_REGPROCEDURE),
    OID_CASTS(TYPE_REGNAMESPACE),
    OID_CASTS(TYPE_REGROLE),
    {TYPE_REGPROC, TYPE_REGPROCEDURE, CAST_IMPLICIT},
    {TYPE_REGPROCEDURE, TYPE_REGPROC, CAST_IMPLICIT},
    {TYPE_TEXT, TYPE_REGCLASS, CAST_IMPLICIT, text_to_regclass, STABLE},
    {TYPE_VARCHAR, TYPE_REGCLASS, CAST_IMPLICIT, text_to_regclass, STABLE},
    {0},
};

const Family object_name_family = {types, builtins, casts};
