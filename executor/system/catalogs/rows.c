#include "executor/system/catalogs/rows.h"

#include "catalog/acl.h"
#include "executor/access.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/privilege_names.h"
#include "parser/parser.h"
#include "types/builtin_types.h"

static bool has_zero(Oid type) {
    return type == TYPE_BOOL || type == TYPE_OID || type == TYPE_INT2 || type == TYPE_INT4 ||
           type == TYPE_CHAR || type == TYPE_REGPROC || type == TYPE_XID || type == TYPE_FLOAT4;
}

static void add_fields(RowStore *rows, const SystemColumn *columns, const Field *fields,
                       bool fills_zeros) {
    Value *row = ARENA_ARRAY(rows->arena, Value, rows->width);
    for (int i = 0; columns[i].name; i++) {
        if (fields->column &&
            (fields->column == columns[i].name || strcmp(fields->column, columns[i].name) == 0))
            row[i] = value_copy(rows->arena, (fields++)->value);
        else
            row[i].is_null = !fills_zeros || !has_zero(columns[i].type);
    }
    assert(!fields->column); /* It is misspelt, or out of order. */
    list_append(rows->arena, &rows->rows, row);
}

void add_row(RowStore *rows, const SystemColumn *columns, const Field *fields) {
    add_fields(rows, columns, fields, true);
}

void add_sparse_row(RowStore *rows, const SystemColumn *columns, const Field *fields) {
    add_fields(rows, columns, fields, false);
}

bool column_is_read(const RowStore *rows, const SystemColumn *columns, const char *name) {
    for (int i = 0; i < rows->width - rows->unread_width; i++)
        if (strcmp(columns[i].name, name) == 0)
            return true;
    return false;
}

void read_no_rows(Session *session UNUSED, RowStore *rows UNUSED) {
}

const void *find_object(const Session *session, Oid oid, ObjectClass class) {
    const Object *object = catalog_find(session->catalog, oid);
    return object && object->class == class ? object : NULL;
}

const char *owner_name(Session *session, Arena *arena, Oid role) {
    const char *name = role_name(session, role);
    return name ? name : arena_format(arena, "unknown (OID=%" PRIu32 ")", role);
}

bool session_may_use(Session *session, Oid owner) {
    return role_acts_as(session, session->current_role, owner, KIN_INHERITS);
}

bool session_may_see(Session *session, const Object *object) {
    return session_owns(session, object) ||
           session_may_in_part(session, object, class_privileges(object->class));
}

bool session_may_change(Session *session, const Object *relation) {
    return session_owns(session, relation) ||
           session_may_in_part(session, relation, ~(Privileges)PRIVILEGE_SELECT);
}

bool session_may_see_column(Session *session, const Object *relation, int column) {
    return session_owns(session, relation) ||
           role_column_privileges(session, session->current_role, relation, column).privileges &
               COLUMN_PRIVILEGES;
}

const char *acl_role_name(Session *session, Arena *arena, Oid role) {
    const char *name = role == GRANTEE_PUBLIC ? "" : owner_name(session, arena, role);
    bool is_plain =
        !name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")];
    return is_plain ? name : quote_identifier(arena, name);
}

Value acl_value(Session *session, Arena *arena, const Object *object) {
    if (!object || (!object->acl.is_set && object->oid != SCHEMA_PUBLIC))
        return value_null();
    Grant space[DEFAULT_GRANT_LIMIT];
    Acl acl = acl_of(object, space);
    ArrayBuilder items = {arena};
    for (int i = 0; i < acl.count; i++) {
        Buffer item = {arena};
        buffer_format(&item, "%s=", acl_role_name(session, arena, acl.items[i].grantee));
        grant_append_letters(&item, acl.items[i]);
        buffer_format(&item, "/%s", acl_role_name(session, arena, acl.items[i].grantor));
        array_builder_add(&items, value_string(buffer_string(&item)));
    }
    return array_builder_finish(&items, &type_aclitem);
}

Value settings_array(Arena *arena, StoredSettings settings, Oid database) {
    ArrayBuilder array = {arena};
    for (int i = 0; i < settings.count; i++)
        if (settings.items[i].database == database)
            array_builder_add(&array,
                              value_string(arena_format(arena, "%s=%s", settings.items[i].name,
                                                        settings.items[i].value)));
    return array.count ? array_builder_finish(&array, &type_text) : value_null();
}

bool schema_is_another_sessions(Session *session, Oid schema) {
    const Schema *found = find_object(session, schema, CLASS_SCHEMA);
    return found && found->is_temporary && schema != names_temporary_schema(session);
}

const char *database_name(const Session *session) {
    const Object *database = find_object(session, session->database, CLASS_DATABASE);
    return database ? database->name : NULL;
}

const Table *constraint_table(const Session *session, const Constraint *constraint) {
    return find_object(session, constraint->object.parent, CLASS_TABLE);
}

/* Its kind is zero if the object is no relation. */
static Relation relation_of_object(const Session *session, const Object *object) {
    static const char kinds[CLASS_COUNT] = {
        [CLASS_TABLE] = 'r', [CLASS_VIEW] = 'v', [CLASS_INDEX] = 'i', [CLASS_SEQUENCE] = 'S'};
    Relation relation = {object->oid,  object->parent,       object->owner,
                         object->name, kinds[object->class], object};
    if (object->class == CLASS_TYPE && ((const UserType *)object)->kind == KIND_COMPOSITE &&
        !is_row_type(object))
        relation.kind = 'c';
    if (is_materialized_view(object))
        relation.kind = 'm';
    if (object->class == CLASS_TABLE)
        relation.table = (const Table *)object;
    if (object->class == CLASS_INDEX)
        relation.table = find_object(session, ((const Index *)object)->table, CLASS_TABLE);
    return relation;
}

static Relation relation_of_system(const SystemRelation *system) {
    enum { FIRST_VIEW_OID = 10000 };
    return (Relation){system->oid,
                      system->schema,
                      BUILTIN_OWNER,
                      system->name,
                      system->oid < FIRST_VIEW_OID ? 'r' : 'v',
                      .system = system};
}

List relations_all(Session *session, Arena *arena) {
    List relations = {0}, systems = system_relations_all();
    for (ObjectClass class = CLASS_TABLE; class < CLASS_COUNT; class ++) {
        List objects =
            class == CLASS_CONSTRAINT ? (List){0} : catalog_list(session->catalog, arena, class);
        for (int i = 0; i < objects.count; i++) {
            Relation relation = relation_of_object(session, objects.items[i]);
            if (relation.kind)
                list_append(arena, &relations, arena_copy(arena, &relation, sizeof relation));
        }
    }
    for (int i = 0; i < systems.count; i++) {
        Relation relation = relation_of_system(systems.items[i]);
        if (schema_is_listed(relation.schema))
            list_append(arena, &relations, arena_copy(arena, &relation, sizeof relation));
    }
    return relations;
}

bool relation_find(Session *session, Oid oid, Relation *relation) {
    const Object *object = catalog_find(session->catalog, oid);
    const SystemRelation *system = object ? NULL : system_relation_by_oid(oid);
    *relation = object   ? relation_of_object(session, object)
                : system ? relation_of_system(system)
                         : (Relation){0};
    return relation->kind;
}

bool relation_is_temporary(Session *session, const Relation *relation) {
    const Schema *schema = find_object(session, relation->schema, CLASS_SCHEMA);
    return schema && schema->is_temporary;
}

bool relation_is_shown(Session *session, const Relation *relation) {
    return (relation->kind == 'r' || relation->kind == 'v') &&
           (relation->system || session_may_see(session, relation->object)) &&
           !schema_is_another_sessions(session, relation->schema);
}

static const Column *system_columns(Arena *arena, const SystemRelation *system, int *count) {
    for (*count = 0; system->columns && system->columns[*count].name;)
        ++*count;
    Column *columns = ARENA_ARRAY(arena, Column, *count);
    for (int i = 0; i < *count; i++)
        columns[i] =
            (Column){system->columns[i].name, type_by_oid(system->columns[i].type), NO_TYPMOD};
    return columns;
}

static const Column *index_columns(Arena *arena, const Index *index, const Table *table) {
    Column *columns = ARENA_ARRAY(arena, Column, index->column_count);
    for (int i = 0; i < index->column_count; i++) {
        const IndexColumn *key = &index->columns[i];
        int32_t typmod = key->column >= 0 ? table->columns[key->column].typmod : NO_TYPMOD;
        columns[i] = (Column){key->name, key->type, typmod};
    }
    return columns;
}

const Column *relation_columns(Arena *arena, const Relation *relation, int *count) {
    static const Column sequence_columns[] = {{"last_value", &type_int8, NO_TYPMOD, true},
                                              {"log_cnt", &type_int8, NO_TYPMOD, true},
                                              {"is_called", &type_bool, NO_TYPMOD, true}};
    if (relation->system)
        return system_columns(arena, relation->system, count);
    switch (relation->object->class) {
    case CLASS_INDEX:
        *count = ((const Index *)relation->object)->column_count;
        return index_columns(arena, (const Index *)relation->object, relation->table);
    case CLASS_SEQUENCE:
        *count = COUNT_OF(sequence_columns);
        return sequence_columns;
    default:
        return object_columns(relation->object, count);
    }
}

int relation_column_number(Arena *arena, const Relation *relation, const char *name) {
    int count;
    const Column *columns = relation_columns(arena, relation, &count);
    int index = find_column(columns, count, name);
    if (index < 0)
        raise_undefined_column(relation->name, name, 0);
    return index + 1;
}
