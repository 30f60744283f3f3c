#include "executor/names.h"

#include "executor/omissions.h"
#include <stdio.h>

#include "base/hash_map.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/routine/function.h"
#include "parser/parser.h"

/* search_path, resolved. It is good while the three things that it came from stay the same. */
typedef struct NameCache {
    uint64_t settings_generation, catalog_version;
    Oid role;

    Arena *arena;
    Oid *path; /* The implied schemas, then those that were written. */
    int count, implied_count;
    Oid temporary_schema;
    uint64_t version;
    HashMap versions; /* By role and path. */
} NameCache;

void names_format_temporary_schema(const Session *session, char name[NAME_MAX_BYTES + 1]) {
    snprintf(name, NAME_MAX_BYTES + 1, "pg_temp_%" PRId32, session->process_id);
}

static Oid schema_named(const Session *session, const char *name) {
    char own_name[NAME_MAX_BYTES + 1];
    if (strcmp(name, "pg_temp") == 0) {
        names_format_temporary_schema(session, own_name);
        name = own_name;
    }
    const Object *schema = catalog_find_named(session->catalog, CLASS_SCHEMA, 0, name);
    return schema ? schema->oid : 0;
}

static bool is_among(const Oid *schemas, int count, Oid schema) {
    for (int i = 0; i < count; i++)
        if (schemas[i] == schema)
            return true;
    return false;
}

List names_written_path(Session *session, Arena *arena) {
    List names = {0};
    split_identifiers(arena, session->environment.settings->search_path, ',', &names);
    const Object *role = catalog_find(session->catalog, session->current_role);
    for (int i = 0; role && i < names.count; i++)
        if (strcmp(names.items[i], "$user") == 0)
            names.items[i] = (void *)role->name;
    return names;
}

static void resolve_path(Session *session, NameCache *cache) {
    enum { MOST_IMPLIED = 2 };
    List names = names_written_path(session, cache->arena);
    Oid *written = ARENA_ARRAY(cache->arena, Oid, MOST_IMPLIED + names.count) + MOST_IMPLIED;
    int count = 0;
    for (int i = 0; i < names.count; i++) {
        Oid schema = schema_named(session, names.items[i]);
        if (schema && !is_among(written, count, schema) &&
            session_may(session, catalog_find(session->catalog, schema), PRIVILEGE_USAGE))
            written[count++] = schema;
    }
    cache->temporary_schema = schema_named(session, "pg_temp");
    cache->path = written;
    if (!is_among(written, count, SCHEMA_PG_CATALOG))
        *--cache->path = SCHEMA_PG_CATALOG;
    if (cache->temporary_schema && !is_among(written, count, cache->temporary_schema))
        *--cache->path = cache->temporary_schema;
    cache->implied_count = (int)(written - cache->path);
    cache->count = cache->implied_count + count;
}

static void destroy_cache(void *cache) {
    arena_destroy(((NameCache *)cache)->arena);
}

/* The same role and path always get the same version, so plans survive both a SET of something else
 * and the way in and out of a SECURITY DEFINER function. */
static uint64_t version_of(HashMap *versions, const NameCache *cache) {
    Buffer key = {.arena = cache->arena};
    buffer_append(&key, &cache->role, sizeof(Oid));
    buffer_append(&key, cache->path, (size_t)cache->count * sizeof(Oid));
    return (uintptr_t)hash_map_insert(versions, key.bytes, key.length);
}

static void rebuild_cache(Session *session) {
    if (!session->names) {
        NameCache *empty = ARENA_NEW(session->arena, NameCache);
        empty->versions.arena = session->arena;
        arena_on_reset(session->arena, destroy_cache, empty);
        session->names = empty;
    }
    NameCache *old = session->names;
    NameCache new = {session->environment.settings->generation, catalog_version(session->catalog),
                     session->current_role, arena_create()};
    new.arena->next_chunk_bytes = 256;
    ErrorFrame frame = {arena_destroy_on_error, new.arena};
    error_frame_push(&frame);
    resolve_path(session, &new);
    new.version = version_of(&old->versions, &new);
    new.versions = old->versions;
    error_frame_pop(&frame);
    destroy_cache(old);
    *old = new;
}

static const NameCache *current_cache(Session *session) {
    const NameCache *cache = session->names;
    if (!cache || cache->catalog_version != catalog_version(session->catalog) ||
        cache->settings_generation != session->environment.settings->generation ||
        cache->role != session->current_role)
        rebuild_cache(session);
    return session->names;
}

uint64_t names_version(Session *session) {
    return current_cache(session)->version;
}

const Oid *names_search_path(Session *session, bool with_implied, int *count) {
    const NameCache *cache = current_cache(session);
    int skipped = with_implied ? 0 : cache->implied_count;
    *count = cache->count - skipped;
    return cache->path + skipped;
}

Oid names_temporary_schema(Session *session) {
    return current_cache(session)->temporary_schema;
}

const char *names_schema_name(Session *session, Oid schema) {
    const Object *object = catalog_find(session->catalog, schema);
    return object && object->class == CLASS_SCHEMA ? object->name : NULL;
}

static _Noreturn void raise_undefined_schema(const char *name, int position) {
    raise_error_at(position, SQLSTATE_INVALID_SCHEMA_NAME, "schema \"%s\" does not exist", name);
}

const Schema *names_find_schema(Session *session, const char *name, bool missing_ok) {
    Oid schema = schema_named(session, name);
    if (!schema && !missing_ok)
        raise_undefined_schema(name, 0);
    return (const Schema *)catalog_find(session->catalog, schema);
}

void names_check_database(Session *session, QualifiedName name) {
    if (name.database &&
        strcmp(name.database, catalog_find(session->catalog, session->database)->name) != 0)
        raise_error_at(name.position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "cross-database references are not implemented: \"%s.%s.%s\"", name.database,
                       name.schema, name.name);
}

/* The schemas that a name may be in: the one that qualifies it, if that exists, or the path. */
static const Oid *schemas_to_search(Session *session, QualifiedName name, Oid *only, int *count) {
    if (!name.schema)
        return names_search_path(session, true, count);
    names_check_database(session, name);
    *only = schema_named(session, name.schema);
    *count = *only != 0;
    return only;
}

const char *names_dotted(QualifiedName name) {
    return name.schema ? error_format("%s.%s", name.schema, name.name) : name.name;
}

/* Relations. */

FoundRelation names_find_relation(Session *session, QualifiedName name) {
    Oid only;
    int count;
    const Oid *schemas = schemas_to_search(session, name, &only, &count);
    FoundRelation found = {0};
    for (int i = 0; i < count && !found.object && !found.system; i++) {
        if (schema_is_system(schemas[i]))
            found.system = system_relation_find(schemas[i], name.name);
        else
            found.object = catalog_find_named(session->catalog, CLASS_TABLE, schemas[i], name.name);
    }
    return found;
}

FoundRelation names_lock_stored_relation(Session *session, QualifiedName name, RelationLocker lock,
                                         void *argument) {
    catalog_refresh(session->catalog);
    FoundRelation found = names_find_relation(session, name);
    while (found.object) {
        uint64_t version = catalog_version(session->catalog);
        Oid locked = found.object->oid;
        lock(session, found.object, argument);
        catalog_refresh(session->catalog);
        if (catalog_version(session->catalog) == version)
            break;
        found = names_find_relation(session, name);
        if (found.object && found.object->oid == locked)
            break;
    }
    return found;
}

FoundRelation names_lock_relation_with(Session *session, QualifiedName name, RelationLocker lock,
                                       void *argument) {
    catalog_refresh(session->catalog);
    const Schema *schema = name.schema ? names_find_schema(session, name.schema, true) : NULL;
    if (schema && !session_may(session, &schema->object, PRIVILEGE_USAGE))
        raise_error_at(name.position, SQLSTATE_INSUFFICIENT_PRIVILEGE,
                       "permission denied for schema %s", schema->object.name);
    return names_lock_stored_relation(session, name, lock, argument);
}

static void lock_plainly(Session *session, const Object *relation, void *mode) {
    catalog_lock(session->catalog, relation, *(LockMode *)mode);
}

FoundRelation names_lock_relation(Session *session, QualifiedName name, LockMode mode,
                                  bool missing_ok) {
    FoundRelation found = names_lock_relation_with(session, name, lock_plainly, &mode);
    if (!found.object && !found.system && !missing_ok)
        raise_undefined_relation(session, name);
    return found;
}

void raise_undefined_relation(Session *session UNUSED, QualifiedName name) {
    raise_error_at(name.position, SQLSTATE_UNDEFINED_TABLE, "relation \"%s\" does not exist",
                   names_dotted(name));
}

/* Types. */

static const Type *type_in_schema(Session *session, Oid schema, const char *name) {
    if (schema == SCHEMA_PG_CATALOG)
        return type_by_name(name);
    const Object *object = catalog_find_named(session->catalog, CLASS_TYPE, schema, name);
    if (object)
        return names_type_by_oid(session, object->oid);
    object =
        name[0] == '_' ? catalog_find_named(session->catalog, CLASS_TYPE, schema, name + 1) : NULL;
    return object ? names_type_by_oid(session, object->oid)->array : NULL;
}

static _Noreturn void raise_undefined_type(Session *session, const TypeName *type) {
    QualifiedName name = type->name;
    if (name.schema && !schema_named(session, name.schema))
        raise_undefined_schema(name.schema, name.position);
    if (names_find_relation(session, name).system)
        raise_unsupported(name.position, "using the row type of system relation \"%s\"", name.name);
    refuse_if_omitted(name.name, name.position);
    raise_error_at(name.position, SQLSTATE_UNDEFINED_OBJECT, "type \"%s%s\" does not exist",
                   names_dotted(name), type->array_dimensions ? "[]" : "");
}

static void point_at_type(Error *error, void *name) {
    if (!error->position)
        error->position = ((const TypeName *)name)->name.position;
}

static int32_t pack_typmod(const Type *type, const TypeName *name) {
    if (!name->modifier_count)
        return NO_TYPMOD;
    if (type_is_array(type))
        type = type->element;
    if (type->kind == KIND_DOMAIN || !type->methods || !type->methods->pack_typmod)
        raise_error_at(name->name.position, SQLSTATE_SYNTAX_ERROR,
                       "type modifier is not allowed for type \"%s\"", names_dotted(name->name));
    ErrorFrame frame = {point_at_type, (void *)name};
    error_frame_push(&frame);
    int32_t typmod = type->methods->pack_typmod(type, name->modifiers, name->modifier_count);
    error_frame_pop(&frame);
    return typmod;
}

ResolvedType names_find_type(Session *session, const TypeName *name, bool missing_ok) {
    if (name->is_column_type)
        raise_unsupported(name->name.position, "%%TYPE");
    Oid only;
    int count;
    const Oid *schemas = schemas_to_search(session, name->name, &only, &count);
    const Type *type = NULL;
    for (int i = 0; i < count && !type; i++)
        type = type_in_schema(session, schemas[i], name->name.name);
    if (type && name->array_dimensions)
        type = type->array;
    if (!type && !missing_ok)
        raise_undefined_type(session, name);
    return (ResolvedType){type, type ? pack_typmod(type, name) : NO_TYPMOD};
}

const Type *names_type_by_oid(Session *session, Oid oid) {
    return catalog_find_type(session->catalog, oid);
}

/* Functions. */

List names_find_functions(Session *session, Arena *arena, const char *schema, const char *name) {
    Oid only;
    int count;
    const Oid *schemas =
        schemas_to_search(session, (QualifiedName){NULL, schema, name}, &only, &count);
    if (!count)
        raise_undefined_schema(schema, 0);
    List namesakes = builtins_named(name), found = {0};
    for (int i = 0; i < namesakes.count; i++) {
        const Builtin *builtin = namesakes.items[i];
        Oid home = builtin->schema ? schema_named(session, builtin->schema) : SCHEMA_PG_CATALOG;
        if (is_among(schemas, count, home))
            list_append(arena, &found, builtin);
    }
    List routines = catalog_routines_named(session->catalog, arena, name);
    for (int i = 0; routines.count && i < count; i++) {
        if (!schema && schemas[i] == names_temporary_schema(session))
            continue; /* Or anybody could stand in for what a SECURITY DEFINER function calls. */
        for (int j = 0; j < routines.count; j++)
            if (((const Object *)routines.items[j])->parent == schemas[i])
                list_append(arena, &found, routine_as_builtin(session, arena, routines.items[j]));
    }
    return found;
}

bool names_may_be_built_in(Session *session, QualifiedName name) {
    names_check_database(session, name);
    return !name.schema ||
           names_find_schema(session, name.schema, false)->object.oid == SCHEMA_PG_CATALOG;
}

bool names_is_collation(Session *session, QualifiedName name) {
    static const char *const known[] = {"default", "C", "POSIX", "ucs_basic", "C.utf8", "C.UTF-8"};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (strcmp(name.name, known[i]) == 0)
            return names_may_be_built_in(session, name);
    return false;
}

void require_collatable(const Type *type, int position) {
    const Type *base = type_base(type);
    if (type_base(base->element ? base->element : base)->category != CATEGORY_STRING)
        raise_error_at(position, SQLSTATE_DATATYPE_MISMATCH,
                       "collations are not supported by type %s", type->sql_name);
}

void require_collation(Session *session, QualifiedName collation, const Type *type) {
    if (!collation.name)
        return;
    if (!names_is_collation(session, collation))
        raise_error_at(collation.position, SQLSTATE_UNDEFINED_OBJECT,
                       "collation \"%s\" for encoding \"UTF8\" does not exist",
                       names_dotted(collation));
    require_collatable(type, collation.position);
}
