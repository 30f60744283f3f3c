#include "catalog/fields.h"

#define NUMBER(number, Struct, member)                                                             \
    { number, FIELD_NUMBER, offsetof(Struct, member), sizeof(((Struct *)0)->member) }
#define STRING(number, Struct, member)                                                             \
    { number, FIELD_STRING, offsetof(Struct, member) }
#define TYPE(number, Struct, member)                                                               \
    { number, FIELD_TYPE, offsetof(Struct, member) }
#define ARRAY(number, Struct, member, count, members)                                              \
    {                                                                                              \
        number, FIELD_ARRAY, offsetof(Struct, member), sizeof(*((Struct *)0)->member),             \
            offsetof(Struct, count), members                                                       \
    }

static const Field integer_fields[] = {{1, FIELD_NUMBER, 0, sizeof(int)}, {0}};

static const Field string_fields[] = {{1, FIELD_STRING}, {0}};

static const Field dependency_fields[] = {
    NUMBER(1, Dependency, object),
    NUMBER(2, Dependency, column),
    NUMBER(3, Dependency, kind),
    NUMBER(4, Dependency, own_column),
    {0},
};

static const Field grant_fields[] = {
    NUMBER(1, Grant, grantee),
    NUMBER(2, Grant, grantor),
    NUMBER(3, Grant, privileges),
    NUMBER(4, Grant, options),
    {0},
};

const Field object_fields[] = {
    NUMBER(1, Object, oid),
    NUMBER(2, Object, parent),
    STRING(3, Object, name),
    NUMBER(4, Object, owner),
    STRING(5, Object, comment),
    ARRAY(6, Object, dependencies, dependency_count, dependency_fields),
    NUMBER(7, Object, acl.is_set),
    ARRAY(8, Object, acl.items, acl.count, grant_fields),
    {0},
};

static const Field setting_fields[] = {
    NUMBER(1, StoredSetting, database),
    STRING(2, StoredSetting, name),
    STRING(3, StoredSetting, value),
    {0},
};

static const Field database_fields[] = {
    NUMBER(1, Database, is_template),
    NUMBER(2, Database, allows_connections),
    NUMBER(3, Database, connection_limit),
    ARRAY(4, Database, settings.items, settings.count, setting_fields),
    {0},
};

static const Field membership_fields[] = {
    NUMBER(1, Membership, role),
    NUMBER(2, Membership, grantor),
    NUMBER(3, Membership, is_admin),
    {0},
};

static const Field role_fields[] = {
    NUMBER(1, Role, is_superuser),
    NUMBER(2, Role, inherits),
    NUMBER(3, Role, can_create_roles),
    NUMBER(4, Role, can_create_databases),
    NUMBER(5, Role, can_login),
    NUMBER(6, Role, can_replicate),
    NUMBER(7, Role, bypasses_row_security),
    NUMBER(8, Role, connection_limit),
    STRING(9, Role, verifier),
    NUMBER(10, Role, has_expiry),
    NUMBER(11, Role, valid_until),
    ARRAY(12, Role, settings.items, settings.count, setting_fields),
    ARRAY(13, Role, memberships, membership_count, membership_fields),
    {0},
};

static const Field default_acl_fields[] = {
    NUMBER(1, DefaultAcl, oid),
    NUMBER(2, DefaultAcl, role),
    NUMBER(3, DefaultAcl, class),
    NUMBER(4, DefaultAcl, acl.is_set),
    ARRAY(5, DefaultAcl, acl.items, acl.count, grant_fields),
    {0},
};

static const Field schema_fields[] = {
    NUMBER(1, Schema, is_temporary),
    ARRAY(2, Schema, default_acls, default_acl_count, default_acl_fields),
    {0},
};

static const Field column_fields[] = {
    STRING(1, Column, name),
    TYPE(2, Column, type),
    NUMBER(3, Column, typmod),
    NUMBER(4, Column, is_not_null),
    NUMBER(5, Column, is_dropped),
    NUMBER(6, Column, is_generated),
    STRING(7, Column, default_text),
    NUMBER(8, Column, identity),
    NUMBER(9, Column, identity_sequence),
    {10, FIELD_MISSING_VALUE, offsetof(Column, missing_value)},
    STRING(11, Column, comment),
    ARRAY(12, Column, acl.items, acl.count, grant_fields),
    {0},
};

static const Field table_fields[] = {
    ARRAY(1, Table, columns, column_count, column_fields),
    NUMBER(2, Table, is_temporary),
    NUMBER(3, Table, on_commit),
    NUMBER(4, Table, is_unlogged),
    STRING(5, Table, options),
    NUMBER(6, Table, row_type),
    STRING(7, Table, query_text),
    NUMBER(8, Table, is_unpopulated),
    NUMBER(9, Table, has_row_security),
    NUMBER(10, Table, forces_row_security),
    {0},
};

static const Field view_fields[] = {
    ARRAY(1, View, columns, column_count, column_fields),
    STRING(2, View, query_text),
    STRING(3, View, options),
    NUMBER(4, View, row_type),
    {0},
};

static const Field index_column_fields[] = {
    NUMBER(1, IndexColumn, column),
    STRING(2, IndexColumn, expression_text),
    TYPE(3, IndexColumn, type),
    NUMBER(4, IndexColumn, order.is_descending),
    NUMBER(5, IndexColumn, order.has_nulls_first),
    STRING(6, IndexColumn, name),
    STRING(7, IndexColumn, operator_class),
    STRING(8, IndexColumn, expanded_text),
    {0},
};

static const Field index_fields[] = {
    NUMBER(1, Index, table),
    NUMBER(2, Index, key_count),
    ARRAY(3, Index, columns, column_count, index_column_fields),
    STRING(4, Index, predicate_text),
    NUMBER(5, Index, is_unique),
    NUMBER(6, Index, is_primary),
    NUMBER(7, Index, has_equal_nulls),
    NUMBER(8, Index, is_deferrable),
    NUMBER(9, Index, is_valid),
    NUMBER(10, Index, is_clustered),
    STRING(11, Index, method),
    STRING(12, Index, options),
    STRING(13, Index, expanded_predicate),
    {0},
};

static const Field sequence_fields[] = {
    TYPE(1, Sequence, type),
    NUMBER(2, Sequence, rules.start),
    NUMBER(3, Sequence, rules.increment),
    NUMBER(4, Sequence, rules.minimum),
    NUMBER(5, Sequence, rules.maximum),
    NUMBER(6, Sequence, rules.cache),
    NUMBER(7, Sequence, rules.cycles),
    NUMBER(8, Sequence, first_state.last_value),
    NUMBER(9, Sequence, first_state.is_called),
    {0},
};

static const Field constraint_fields[] = {
    NUMBER(1, Constraint, kind),
    NUMBER(2, Constraint, is_deferrable),
    NUMBER(3, Constraint, is_initially_deferred),
    NUMBER(4, Constraint, is_validated),
    ARRAY(5, Constraint, columns, column_count, integer_fields),
    STRING(6, Constraint, check_text),
    NUMBER(7, Constraint, index),
    NUMBER(8, Constraint, referenced_table),
    ARRAY(9, Constraint, referenced_columns, column_count, integer_fields),
    NUMBER(10, Constraint, is_match_full),
    NUMBER(11, Constraint, on_update),
    NUMBER(12, Constraint, on_delete),
    ARRAY(13, Constraint, cleared_columns, cleared_column_count, integer_fields),
    NUMBER(14, Constraint, is_no_inherit),
    NUMBER(15, Constraint, is_check_disabled),
    NUMBER(16, Constraint, is_action_disabled),
    {0},
};

static const Field label_fields[] = {
    NUMBER(1, EnumLabel, oid),
    NUMBER(2, EnumLabel, sort_order),
    STRING(3, EnumLabel, name),
    {0},
};

static const Field type_fields[] = {
    NUMBER(1, UserType, kind),
    TYPE(2, UserType, base),
    NUMBER(3, UserType, base_typmod),
    NUMBER(4, UserType, is_not_null),
    STRING(5, UserType, default_text),
    ARRAY(6, UserType, labels, label_count, label_fields),
    ARRAY(7, UserType, columns, column_count, column_fields),
    NUMBER(8, UserType, relation),
    {0},
};

static const Field parameter_fields[] = {
    STRING(1, RoutineParameter, name),
    NUMBER(2, RoutineParameter, mode),
    TYPE(3, RoutineParameter, type),
    STRING(4, RoutineParameter, default_text),
    {0},
};

static const Field routine_fields[] = {
    STRING(1, Routine, signature),
    NUMBER(2, Routine, language),
    STRING(3, Routine, body),
    ARRAY(4, Routine, parameters, parameter_count, parameter_fields),
    TYPE(5, Routine, result),
    NUMBER(6, Routine, result_relation),
    NUMBER(7, Routine, volatility),
    NUMBER(8, Routine, returns_set),
    NUMBER(9, Routine, is_strict),
    NUMBER(10, Routine, is_security_definer),
    ARRAY(11, Routine, settings.items, settings.count, setting_fields),
    NUMBER(12, Routine, is_leakproof),
    NUMBER(13, Routine, parallel),
    NUMBER(14, Routine, cost),
    NUMBER(15, Routine, rows),
    NUMBER(16, Routine, is_procedure),
    {0},
};

static const Field extension_fields[] = {
    STRING(1, Extension, version),
    {0},
};

static const Field trigger_fields[] = {
    NUMBER(1, Trigger, function),
    ARRAY(2, Trigger, arguments, argument_count, string_fields),
    NUMBER(3, Trigger, timing),
    NUMBER(4, Trigger, operations),
    NUMBER(5, Trigger, is_for_row),
    NUMBER(6, Trigger, firing),
    ARRAY(7, Trigger, columns, column_count, integer_fields),
    STRING(8, Trigger, when_text),
    STRING(9, Trigger, old_table),
    STRING(10, Trigger, new_table),
    NUMBER(11, Trigger, constraint),
    NUMBER(12, Trigger, from_table),
    {0},
};

static const Field policy_fields[] = {
    NUMBER(1, Policy, command),
    NUMBER(2, Policy, is_restrictive),
    STRING(3, Policy, using_text),
    STRING(4, Policy, check_text),
    {0},
};

const ClassLayout class_layouts[CLASS_COUNT] = {
    [CLASS_DATABASE] = {"database", sizeof(Database), database_fields},
    [CLASS_ROLE] = {"role", sizeof(Role), role_fields},
    [CLASS_SCHEMA] = {"schema", sizeof(Schema), schema_fields},
    [CLASS_TABLE] = {"table", sizeof(Table), table_fields},
    [CLASS_VIEW] = {"view", sizeof(View), view_fields},
    [CLASS_INDEX] = {"index", sizeof(Index), index_fields},
    [CLASS_SEQUENCE] = {"sequence", sizeof(Sequence), sequence_fields},
    [CLASS_CONSTRAINT] = {"constraint", sizeof(Constraint), constraint_fields},
    [CLASS_TYPE] = {"type", sizeof(UserType), type_fields},
    [CLASS_ROUTINE] = {"function", sizeof(Routine), routine_fields},
    [CLASS_EXTENSION] = {"extension", sizeof(Extension), extension_fields},
    [CLASS_TRIGGER] = {"trigger", sizeof(Trigger), trigger_fields},
    [CLASS_POLICY] = {"policy", sizeof(Policy), policy_fields},
};

const char *class_name(ObjectClass class) {
    return class_layouts[class].name;
}

static void copy_array(Arena *arena, const Field *field, char *structure) {
    char **elements = (char **)(structure + field->offset);
    size_t count = (size_t)((int *)(structure + field->count_offset))[0];
    if (!*elements)
        return;
    *elements = arena_copy(arena, *elements, count * field->size);
    for (size_t i = 0; i < count; i++)
        fields_copy_deeply(arena, field->members, *elements + i * field->size);
}

void fields_copy_deeply(Arena *arena, const Field *fields, void *structure) {
    for (const Field *field = fields; field->number; field++) {
        void *member = (char *)structure + field->offset;
        if (field->kind == FIELD_STRING)
            *(char **)member = arena_copy_string(arena, *(char **)member);
        else if (field->kind == FIELD_MISSING_VALUE)
            *(Value *)member = value_copy(arena, *(Value *)member);
        else if (field->kind == FIELD_ARRAY)
            copy_array(arena, field, structure);
    }
}

void fields_visit_types(const Field *fields, void *structure, TypeVisitor visit,
                        const void *argument) {
    for (const Field *field = fields; field->number; field++) {
        char *member = (char *)structure + field->offset;
        if (field->kind == FIELD_TYPE && *(const Type **)member)
            visit((const Type **)member, argument);
        if (field->kind != FIELD_ARRAY || !*(char **)member)
            continue;
        size_t count = (size_t)((int *)((char *)structure + field->count_offset))[0];
        for (size_t i = 0; i < count; i++)
            fields_visit_types(field->members, *(char **)member + i * field->size, visit, argument);
    }
}
