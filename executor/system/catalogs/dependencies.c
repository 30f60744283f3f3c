/* executor/system/catalogs/dependencies.c: the catalogs that say something about any object. */
#include "executor/parts.h"
#include "executor/system/catalogs/rows.h"
#include "executor/system/catalogs/type_facts.h"

static const Oid class_catalogs[CLASS_COUNT] = {
    [CLASS_DATABASE] = CATALOG_PG_DATABASE,   [CLASS_ROLE] = CATALOG_PG_AUTHID,
    [CLASS_SCHEMA] = CATALOG_PG_NAMESPACE,    [CLASS_TABLE] = CATALOG_PG_CLASS,
    [CLASS_VIEW] = CATALOG_PG_CLASS,          [CLASS_INDEX] = CATALOG_PG_CLASS,
    [CLASS_SEQUENCE] = CATALOG_PG_CLASS,      [CLASS_CONSTRAINT] = CATALOG_PG_CONSTRAINT,
    [CLASS_TYPE] = CATALOG_PG_TYPE,           [CLASS_ROUTINE] = CATALOG_PG_PROC,
    [CLASS_EXTENSION] = CATALOG_PG_EXTENSION, [CLASS_TRIGGER] = CATALOG_PG_TRIGGER,
    [CLASS_POLICY] = CATALOG_PG_POLICY,
};

Oid object_catalog(const Object *object) {
    return class_catalogs[object->class];
}

typedef struct Address {
    Oid catalog, object;
    int column;
} Address;

static const SystemColumn depend_columns[] = {{"classid", TYPE_OID},   {"objid", TYPE_OID},
                                              {"objsubid", TYPE_INT4}, {"refclassid", TYPE_OID},
                                              {"refobjid", TYPE_OID},  {"refobjsubid", TYPE_INT4},
                                              {"deptype", TYPE_CHAR},  {0}};

static void add_dependency(RowStore *rows, Address from, Address to, DependencyKind kind) {
    row_store_append(rows, (Value[]){value_integer(from.catalog), value_integer(from.object),
                                     value_integer(from.column), value_integer(to.catalog),
                                     value_integer(to.object), value_integer(to.column),
                                     value_integer(kind)});
}

/* In PostgreSQL a view's rule reads the tables, and a column's default calls nextval. */
static Address dependent_part(const Object *object, const Dependency *dependency,
                              const Object *other) {
    if (relation_query_text(object) && !dependency->own_column)
        return (Address){CATALOG_PG_REWRITE, object->oid};
    if (class_is_relation(object->class) && dependency->own_column && other->class != CLASS_TYPE)
        return (Address){CATALOG_PG_ATTRDEF, default_oid(object->oid, dependency->own_column)};
    return (Address){object_catalog(object), object->oid, dependency->own_column};
}

/* The constraint that the object is the index of, or NULL. */
static const Object *owning_constraint(Session *session, const Object *object) {
    return object->class == CLASS_INDEX
               ? (const Object *)index_constraint(session, (const Index *)object)
               : NULL;
}

/* In PostgreSQL a key's constraint stands between its index and both its table and any view that
 * groups by it. NULL is a dependency that has no row. */
static const Object *depended_on(Session *session, const Object *object, Oid oid) {
    const Object *other = catalog_find(session->catalog, oid);
    if (!other || (other->class == CLASS_TABLE && owning_constraint(session, object)))
        return NULL;
    const Object *key = relation_query_text(object) ? owning_constraint(session, other) : NULL;
    return key ? key : other;
}

static void add_part_dependencies(RowStore *rows, const Object *object) {
    Address whole = {CATALOG_PG_CLASS, object->oid};
    if (relation_query_text(object))
        add_dependency(rows, (Address){CATALOG_PG_REWRITE, object->oid}, whole, DEPENDS_INTERNALLY);
    if (object->class == CLASS_TYPE && ((const UserType *)object)->type->array)
        add_dependency(rows,
                       (Address){CATALOG_PG_TYPE, ((const UserType *)object)->type->array->oid},
                       (Address){CATALOG_PG_TYPE, object->oid}, DEPENDS_INTERNALLY);
    if (object->class == CLASS_TYPE && ((const UserType *)object)->kind == KIND_COMPOSITE &&
        !is_row_type(object))
        add_dependency(rows, whole, (Address){CATALOG_PG_TYPE, object->oid}, DEPENDS_INTERNALLY);
    int count;
    const Column *columns = object_columns(object, &count);
    for (int i = 0; i < count; i++)
        if (column_has_default(&columns[i]))
            add_dependency(rows, (Address){CATALOG_PG_ATTRDEF, default_oid(object->oid, i + 1)},
                           (Address){CATALOG_PG_CLASS, object->oid, i + 1},
                           columns[i].is_generated ? DEPENDS_INTERNALLY : DEPENDS_AUTOMATICALLY);
}

static void add_dependencies(Session *session, RowStore *rows, const Object *object) {
    if (object->class != CLASS_CONSTRAINT && object->class != CLASS_INDEX &&
        !class_is_attached(object->class) && !is_row_type(object))
        add_dependency(rows, (Address){object_catalog(object), object->oid},
                       (Address){CATALOG_PG_NAMESPACE, object->parent}, DEPENDS_NORMALLY);
    for (int i = 0; i < object->dependency_count; i++) {
        const Dependency *dependency = &object->dependencies[i];
        const Object *other = depended_on(session, object, dependency->object);
        if (other && other->class > CLASS_SCHEMA)
            add_dependency(rows, dependent_part(object, dependency, other),
                           (Address){object_catalog(other), other->oid, dependency->column},
                           other->class == CLASS_EXTENSION ? DEPENDS_AS_MEMBER : dependency->kind);
    }
    add_part_dependencies(rows, object);
}

static void read_depend(Session *session, RowStore *rows) {
    for (ObjectClass class = CLASS_TABLE; class < CLASS_COUNT; class ++) {
        List objects = catalog_list(session->catalog, rows->arena, class);
        for (int i = 0; i < objects.count; i++)
            add_dependencies(session, rows, objects.items[i]);
    }
}

static const SystemColumn shdepend_columns[] = {{"dbid", TYPE_OID},       {"classid", TYPE_OID},
                                                {"objid", TYPE_OID},      {"objsubid", TYPE_INT4},
                                                {"refclassid", TYPE_OID}, {"refobjid", TYPE_OID},
                                                {"deptype", TYPE_CHAR},   {0}};

static void read_shdepend(Session *session, RowStore *rows) {
    for (ObjectClass class = CLASS_SCHEMA; class < CLASS_COUNT; class ++) {
        List objects = class == CLASS_INDEX || class == CLASS_CONSTRAINT
                           ? (List){0}
                           : catalog_list(session->catalog, rows->arena, class);
        for (int i = 0; i < objects.count; i++) {
            const Object *object = objects.items[i];
            if (object->owner >= FIRST_USER_OID && !is_row_type(object))
                row_store_append(rows, (Value[]){value_integer(session->database),
                                                 value_integer(object_catalog(object)),
                                                 value_integer(object->oid), value_integer(0),
                                                 value_integer(CATALOG_PG_AUTHID),
                                                 value_integer(object->owner), value_integer('o')});
        }
    }
}

static const SystemColumn description_columns[] = {{"objoid", TYPE_OID},
                                                   {"classoid", TYPE_OID},
                                                   {"objsubid", TYPE_INT4},
                                                   {"description", TYPE_TEXT},
                                                   {0}};

static void add_description(RowStore *rows, Address address, const char *text) {
    if (text)
        row_store_append(rows,
                         (Value[]){value_integer(address.object), value_integer(address.catalog),
                                   value_integer(address.column), value_string(text)});
}

static void add_column_descriptions(Session *session, RowStore *rows, const Object *object) {
    Relation relation;
    int count;
    if (!relation_find(session, object->oid, &relation))
        return;
    const Column *columns = relation_columns(rows->arena, &relation, &count);
    for (int i = 0; i < count; i++)
        if (!columns[i].is_dropped)
            add_description(rows, (Address){CATALOG_PG_CLASS, object->oid, i + 1},
                            columns[i].comment);
}

static void read_description(Session *session, RowStore *rows) {
    for (ObjectClass class = CLASS_SCHEMA; class < CLASS_COUNT; class ++) {
        List objects = objects_to_read(session, rows, class);
        for (int i = 0; i < objects.count; i++) {
            const Object *object = objects.items[i];
            add_description(rows, (Address){object_catalog(object), object->oid}, object->comment);
            if (class == CLASS_TABLE || class == CLASS_VIEW || class == CLASS_TYPE)
                add_column_descriptions(session, rows, object);
        }
    }
    const Builtin *sought = rows->search ? routine_by_oid((Oid)rows->search->value.integer) : NULL;
    List routines = sought         ? list_of(rows->arena, sought)
                    : rows->search ? (List){0}
                                   : routines_all();
    for (int i = 0; i < routines.count; i++) {
        const Builtin *routine = routines.items[i];
        add_description(rows, (Address){CATALOG_PG_PROC, routine->oid}, routine->description);
    }
}

static const SystemColumn shdescription_columns[] = {
    {"objoid", TYPE_OID}, {"classoid", TYPE_OID}, {"description", TYPE_TEXT}, {0}};

static void read_shdescription(Session *session, RowStore *rows) {
    for (ObjectClass class = CLASS_DATABASE; class <= CLASS_ROLE; class ++) {
        List objects = catalog_list(session->catalog, rows->arena, class);
        for (int i = 0; i < objects.count; i++) {
            const Object *object = objects.items[i];
            if (object->comment)
                row_store_append(rows, (Value[]){value_integer(object->oid),
                                                 value_integer(object_catalog(object)),
                                                 value_string(object->comment)});
        }
    }
}

const SystemRelation dependency_relations[] = {
    {2608, SCHEMA_PG_CATALOG, "pg_depend", depend_columns, read_depend},
    {1214, SCHEMA_PG_CATALOG, "pg_shdepend", shdepend_columns, read_shdepend},
    {2609, SCHEMA_PG_CATALOG, "pg_description", description_columns, read_description,
     .keys = {{"objoid", SEARCH_BY_OID}}},
    {2396, SCHEMA_PG_CATALOG, "pg_shdescription", shdescription_columns, read_shdescription},
    {0},
};
