#include "executor/command/object/user_type.h"

#include "base/interrupt.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/command/naming.h"
#include "executor/command/object/default_acl.h"
#include "executor/command/object/lookup.h"
#include "executor/command/stored_text.h"
#include "executor/command/table/column.h"
#include "executor/command/table/relation.h"
#include "executor/parts.h"

static void require_free_name(Session *session, Oid schema, const char *name) {
    if (catalog_reserve_name(session->catalog, CLASS_TYPE, schema, name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "type \"%s\" already exists", name);
}

UserType *user_type_draft(Command *command, TypeKind kind) {
    Session *session = command->session;
    QualifiedName name = command->statement->type->name;
    name.position = 0;
    Oid schema = creation_schema(session, name, false)->object.oid;
    require_free_name(session, schema, name.name);
    if (kind == KIND_COMPOSITE)
        claim_relation_name(session, CLASS_TYPE, schema, name.name, false);
    UserType *draft =
        object_new(command->arena, CLASS_TYPE, schema, name.name, session->current_role);
    default_acl_apply(session, &draft->object);
    draft->kind = kind;
    draft->base_typmod = NO_TYPMOD;
    return draft;
}

ResolvedType user_type_resolve_member(Session *session, const ColumnDefinition *definition) {
    TypeName name = *definition->type;
    name.name.position = 0;
    ResolvedType resolved = names_find_type(session, &name, false);
    require_collation(session, definition->collation, resolved.type);
    require_type_usage(session, resolved.type);
    return resolved;
}

/* Enums. */

static int find_label(const UserType *type, const char *name) {
    for (int i = 0; i < type->label_count; i++)
        if (strcmp(type->labels[i].name, name) == 0)
            return i;
    return -1;
}

static int existing_label(const UserType *type, const char *name) {
    int index = find_label(type, name);
    if (index < 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "\"%s\" is not an existing enum label", name);
    return index;
}

static void check_new_label(const UserType *type, const char *name) {
    if (strlen(name) > NAME_MAX_BYTES)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_NAME,
            .message = error_format("invalid enum label \"%s\"", name),
            .detail = error_format("Labels must be %d bytes or less.", NAME_MAX_BYTES),
        });
    if (find_label(type, name) >= 0)
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "enum label \"%s\" already exists", name);
}

void command_create_enum(Command *command) {
    List names = command->statement->type->labels;
    UserType *draft = user_type_draft(command, KIND_ENUM);
    draft->labels = ARENA_ARRAY(command->arena, EnumLabel, names.count);
    for (int i = 0; i < names.count; i++) {
        interrupt_check();
        check_new_label(draft, names.items[i]);
        draft->labels[draft->label_count++] =
            (EnumLabel){catalog_allocate_oid(), i + 1, names.items[i]};
    }
    catalog_put(command->session->catalog, &draft->object);
}

/* Sort orders are in index keys, so those that exist never move to make room. */
static double sort_order_at(const UserType *type, int place) {
    if (type->label_count == 0)
        return 1;
    if (place == 0)
        return type->labels[0].sort_order - 1;
    double low = type->labels[place - 1].sort_order;
    if (place == type->label_count)
        return low + 1;
    double high = type->labels[place].sort_order, middle = (low + high) / 2;
    if (middle <= low || middle >= high)
        raise_error(SQLSTATE_PROGRAM_LIMIT_EXCEEDED,
                    "no room for another enum label between \"%s\" and \"%s\"",
                    type->labels[place - 1].name, type->labels[place].name);
    return middle;
}

static void add_label(UserType *draft, const AlterAction *action) {
    if (action->if_not_exists && find_label(draft, action->new_name) >= 0) {
        send_notice(SEVERITY_NOTICE, SQLSTATE_DUPLICATE_OBJECT,
                    "enum label \"%s\" already exists, skipping", action->new_name);
        return;
    }
    check_new_label(draft, action->new_name);
    int place =
        action->name ? existing_label(draft, action->name) + !action->before : draft->label_count;
    EnumLabel *labels = ARENA_ARRAY(draft->object.arena, EnumLabel, draft->label_count + 1);
    for (int i = 0; i < draft->label_count; i++)
        labels[i + (i >= place)] = draft->labels[i];
    labels[place] =
        (EnumLabel){catalog_allocate_oid(), sort_order_at(draft, place), action->new_name};
    draft->labels = labels;
    draft->label_count++;
}

static void alter_enum(UserType *draft, const AlterAction *action) {
    if (draft->kind != KIND_ENUM)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "%s is not an enum", draft->type->sql_name);
    if (action->kind == ALTER_ADD_ENUM_VALUE) {
        add_label(draft, action);
        return;
    }
    int index = existing_label(draft, action->name);
    check_new_label(draft, action->new_name);
    draft->labels[index].name = action->new_name;
}

/* Composite types. */

static void require_new_attribute(const UserType *type, const char *name) {
    if (find_column(type->columns, type->column_count, name) < 0)
        return;
    if (!type->type)
        raise_error(SQLSTATE_DUPLICATE_COLUMN, "column \"%s\" specified more than once", name);
    raise_error(SQLSTATE_DUPLICATE_COLUMN, "column \"%s\" of relation \"%s\" already exists", name,
                type->object.name);
}

/* The draft's array has room for it. */
static void add_attribute(Session *session, UserType *draft, const ColumnDefinition *definition) {
    require_column_count(draft->column_count + 1);
    require_new_attribute(draft, definition->name);
    ResolvedType resolved = user_type_resolve_member(session, definition);
    require_storable_type(definition->name, resolved.type);
    draft->columns[draft->column_count++] =
        (Column){definition->name, resolved.type, resolved.typmod, .missing_value = value_null()};
    object_depend_on_type(&draft->object, resolved.type, draft->column_count);
}

void command_create_composite(Command *command) {
    List attributes = command->statement->type->attributes;
    UserType *draft = user_type_draft(command, KIND_COMPOSITE);
    draft->columns = ARENA_ARRAY(command->arena, Column, attributes.count);
    for (int i = 0; i < attributes.count; i++)
        add_attribute(command->session, draft, attributes.items[i]);
    catalog_put(command->session->catalog, &draft->object);
}

static int require_attribute(const UserType *type, const char *name) {
    int index = find_column(type->columns, type->column_count, name);
    if (index < 0)
        raise_error(SQLSTATE_UNDEFINED_COLUMN, "column \"%s\" does not exist", name);
    return index;
}

/* Stored rows and bound texts would misread a field of another type. A body is bound as it runs. */
static void require_only_routines_use(Session *session, const UserType *type, Oid used) {
    stack_check();
    for (ObjectClass class = CLASS_TABLE; class < CLASS_COUNT; class ++) {
        List users = catalog_dependents(session->catalog, type->object.arena, used, class);
        for (int i = 0; i < users.count; i++) {
            const Object *user = users.items[i];
            if (class != CLASS_ROUTINE && class != CLASS_TYPE)
                raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                            "cannot alter type \"%s\" because %s \"%s\" uses it", type->object.name,
                            object_class_name(user), user->name);
            require_only_routines_use(session, type, user->oid);
        }
    }
}

static void retype_attribute(Session *session, UserType *draft, const AlterAction *action) {
    int index = require_attribute(draft, action->name);
    require_only_routines_use(session, draft, draft->object.oid);
    ResolvedType resolved = user_type_resolve_member(session, action->column);
    require_storable_type(action->name, resolved.type);
    draft->columns[index].type = resolved.type;
    draft->columns[index].typmod = resolved.typmod;
    forget_dependencies(&draft->object, index + 1);
    object_depend_on_type(&draft->object, resolved.type, index + 1);
}

static void alter_composite(Session *session, UserType *draft, const AlterAction *action) {
    Arena *arena = draft->object.arena;
    if (draft->kind != KIND_COMPOSITE)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "%s is not a composite type",
                    draft->type->sql_name);
    if (action->kind == ALTER_RENAME_COLUMN) {
        int index = require_attribute(draft, action->name);
        require_new_attribute(draft, action->new_name);
        draft->columns[index].name = action->new_name;
        return;
    }
    if (action->kind == ALTER_COLUMN_TYPE) {
        retype_attribute(session, draft, action);
        return;
    }
    if (action->kind != ALTER_ADD_COLUMN)
        raise_unsupported(action->position, "dropping an attribute");
    Column *columns = ARENA_ARRAY(arena, Column, draft->column_count + 1);
    for (int i = 0; i < draft->column_count; i++)
        columns[i] = draft->columns[i];
    draft->columns = columns;
    add_attribute(session, draft, action->column);
}

/* ALTER. */

static void move_type(Session *session, UserType *draft, const char *schema_name) {
    Object *object = &draft->object;
    Oid schema = destination_schema(session, object, schema_name)->object.oid;
    if (schema == object->parent)
        return;
    if (draft->kind == KIND_COMPOSITE)
        claim_moved_relation_name(session, schema, object->name);
    if (catalog_reserve_name(session->catalog, CLASS_TYPE, schema, object->name))
        raise_error(SQLSTATE_DUPLICATE_OBJECT, "type \"%s\" already exists in schema \"%s\"",
                    object->name, schema_name);
    object->parent = schema;
}

static void edit_type(Session *session, UserType *draft, const AlterAction *action) {
    switch (action->kind) {
    case ALTER_RENAME:
        if (draft->kind == KIND_COMPOSITE)
            claim_relation_name(session, CLASS_TYPE, draft->object.parent, action->new_name, false);
        require_free_name(session, draft->object.parent, action->new_name);
        draft->object.name = action->new_name;
        break;
    case ALTER_SET_SCHEMA:
        move_type(session, draft, action->new_name);
        break;
    case ALTER_OWNER:
        change_owner(session, &draft->object, action->role);
        break;
    case ALTER_ADD_ENUM_VALUE:
    case ALTER_RENAME_ENUM_VALUE:
        alter_enum(draft, action);
        break;
    default:
        alter_composite(session, draft, action);
    }
}

static bool changes_a_name(AlterKind kind) {
    return kind == ALTER_RENAME || kind == ALTER_SET_SCHEMA || kind == ALTER_RENAME_COLUMN ||
           kind == ALTER_RENAME_ENUM_VALUE;
}

void command_alter_type(Command *command) {
    Session *session = command->session;
    const AlterSyntax *alter = command->statement->alter;
    for (int i = 0; i < alter->actions.count; i++) {
        const AlterAction *action = alter->actions.items[i];
        bool renames = changes_a_name(action->kind);
        const Object *type = lookup_object(
            command, alter->kind, &alter->object,
            action->kind == ALTER_ADD_ENUM_VALUE ? LOCK_EXCLUSIVE : LOCK_ACCESS_EXCLUSIVE, false);
        if (is_row_type(type))
            error_raise(&(Error){.sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
                                 .message = error_format("%s is a table's row type", type->name),
                                 .hint = "Use ALTER TABLE instead."});
        if (alter->kind == OBJECT_DOMAIN && !renames && action->kind != ALTER_OWNER) {
            domain_alter(command, (const UserType *)type, action);
            continue;
        }
        UserType *draft = object_edit(command->arena, type);
        edit_type(session, draft, action);
        StoredTexts *texts = renames ? stored_texts_bind(session, command->arena, type->oid) : NULL;
        catalog_put(session->catalog, &draft->object);
        if (renames)
            stored_texts_reprint(session, texts);
    }
}
