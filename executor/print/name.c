/* executor/print/name.c: the names of objects, qualified where they must be. */
#include "executor/names.h"
#include "executor/print/print.h"
#include "executor/routine/describe.h"
#include "executor/routine/function.h"
#include "parser/parser.h"

bool relation_is_visible(Session *session, Oid schema, const char *name) {
    FoundRelation found = names_find_relation(session, (QualifiedName){.name = name});
    return found.object ? found.object->parent == schema
                        : found.system && found.system->schema == schema;
}

bool type_is_visible(Session *session, const Type *type) {
    if (type_is_array(type))
        type = type->element;
    const Object *object = catalog_find(session->catalog, type->oid);
    TypeName name = {.name.name = object ? object->name : type->name};
    const Type *found = names_find_type(session, &name, true).type;
    return found && found->oid == type->oid;
}

Oid builtin_schema(const Builtin *builtin) {
    if (builtin->user)
        return builtin->user->schema;
    if (!builtin->schema)
        return SCHEMA_PG_CATALOG;
    return strcmp(builtin->schema, "weft") == 0 ? SCHEMA_WEFT : SCHEMA_INFORMATION;
}

static bool user_function_is_visible(Session *session, const Builtin *function) {
    List namesakes =
        names_find_functions(session, session->transaction->arena, NULL, function->name);
    const Builtin *declared = NULL;
    for (int i = 0; i < namesakes.count; i++)
        if (((const Builtin *)namesakes.items[i])->oid == function->oid)
            declared = namesakes.items[i];
    for (int i = 0; declared && namesakes.items[i] != declared; i++)
        if (functions_take_same_types(namesakes.items[i], declared))
            return false;
    return declared != NULL;
}

bool builtin_is_visible(Session *session, const Builtin *builtin) {
    if (builtin->user)
        return user_function_is_visible(session, builtin);
    int count;
    const Oid *path = names_search_path(session, true, &count);
    for (int i = 0; i < count; i++)
        if (path[i] == builtin_schema(builtin))
            return true;
    return false;
}

static const char *qualify(Session *session, Arena *arena, Oid schema, const char *name) {
    return arena_format(arena, "%s.%s", quote_identifier(arena, names_schema_name(session, schema)),
                        quote_identifier(arena, name));
}

const char *print_relation_name(Session *session, Arena *arena, Oid schema, const char *name,
                                PrintOptions options) {
    bool is_bare = options.is_for_storage ? schema == SCHEMA_PG_CATALOG
                                          : relation_is_visible(session, schema, name);
    return is_bare ? quote_identifier(arena, name) : qualify(session, arena, schema, name);
}

const char *print_relation(Session *session, Arena *arena, Oid relation, PrintOptions options) {
    const Object *object = options.table && options.table->object.oid == relation
                               ? &options.table->object
                               : catalog_find(session->catalog, relation);
    if (object && class_is_relation(object->class))
        return print_relation_name(session, arena, object->parent, object->name, options);
    const SystemRelation *system = system_relation_by_oid(relation);
    return system ? print_relation_name(session, arena, system->schema, system->name, options)
                  : NULL;
}

const char *print_type(Session *session, Arena *arena, const Type *type, int32_t typmod,
                       PrintOptions options) {
    if (type_is_array(type))
        return arena_format(arena, "%s[]",
                            print_type(session, arena, type->element, typmod, options));
    const Object *object =
        type->oid >= FIRST_USER_OID ? catalog_find(session->catalog, type->oid) : NULL;
    /* A bare `character` or `bit` would read back as having a length of one. */
    if (typmod < 0 && (type->oid == TYPE_BPCHAR || type->oid == TYPE_BIT))
        return quote_identifier(arena, type->name);
    if (!object)
        return type_format(arena, type, typmod);
    return !options.is_for_storage && type_is_visible(session, type)
               ? quote_identifier(arena, object->name)
               : qualify(session, arena, object->parent, object->name);
}

const char *object_describe(Session *session, Arena *arena, const Object *object, int column) {
    const char *name = object->name;
    if (class_is_relation(object->class))
        name = print_relation(session, arena, object->oid, (PrintOptions){0});
    else if (object->class == CLASS_TYPE)
        name = print_type(session, arena, ((const UserType *)object)->type, NO_TYPMOD,
                          (PrintOptions){0});
    else if (object->class == CLASS_ROUTINE)
        name = routine_describe(session, arena, (const Routine *)object);
    const char *whole = arena_format(arena, "%s %s", object_class_name(object), name);
    const Object *parent = catalog_find(session->catalog, object->parent);
    if (parent && class_is_relation(parent->class))
        return arena_format(arena, "%s on %s", whole, object_describe(session, arena, parent, 0));
    if (!column)
        return whole;
    int count;
    return arena_format(arena, "column %s of %s%s", object_columns(object, &count)[column - 1].name,
                        object->class == CLASS_TYPE ? "composite " : "", whole);
}
