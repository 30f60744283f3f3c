/* executor/command/table/alter_name.c: a relation's names, its schema and its owner. */
#include "catalog/acl.h"
#include "catalog/edit.h"
#include "executor/command/naming.h"
#include "executor/command/stored_text.h"
#include "executor/command/table/alteration.h"
#include "executor/command/table/column.h"
#include "executor/command/table/constraint.h"
#include "executor/command/table/relation.h"
#include "executor/parts.h"

static Object *edit(const Alteration *alteration, Oid oid) {
    return object_edit(alteration->command->arena, catalog_find(alteration->session->catalog, oid));
}

/* Puts a draft that stored text would now have to spell differently. */
static void put_renamed(const Alteration *alteration, const Object *draft) {
    Session *session = alteration->session;
    StoredTexts *texts = stored_texts_bind(session, alteration->command->arena, draft->oid);
    catalog_put(session->catalog, draft);
    stored_texts_reprint(session, texts);
}

void alter_rename(Alteration *alteration, const AlterAction *action) {
    Session *session = alteration->session;
    Object *draft = edit(alteration, alteration->relation);
    claim_relation_name(session, draft->class, draft->parent, action->new_name, false);
    draft->name = action->new_name;
    put_renamed(alteration, draft);
    const Constraint *key =
        draft->class == CLASS_INDEX ? index_constraint(session, (const Index *)draft) : NULL;
    if (!key)
        return;
    constraint_require_free_name(session, current_table(session, key->object.parent),
                                 action->new_name);
    draft = edit(alteration, key->object.oid);
    draft->name = action->new_name;
    catalog_put(session->catalog, draft);
}

void alter_rename_column(Alteration *alteration, const AlterAction *action) {
    Object *draft = edit(alteration, alteration->relation);
    bool is_table = draft->class == CLASS_TABLE;
    int count;
    Column *columns = object_columns(draft, &count);
    if (is_table && is_system_column_name(action->name))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot rename system column \"%s\"",
                    action->name);
    int index = find_column(columns, count, action->name);
    if (index < 0)
        raise_error(SQLSTATE_UNDEFINED_COLUMN, "column \"%s\" does not exist", action->name);
    if (find_column(columns, count, action->new_name) >= 0)
        raise_error(SQLSTATE_DUPLICATE_COLUMN, "column \"%s\" of relation \"%s\" already exists",
                    action->new_name, draft->name);
    if (is_table)
        require_free_column_name(action->new_name);
    columns[index].name = action->new_name;
    put_renamed(alteration, draft);
}

/* The relation itself, and the indexes and sequences that go wherever it goes; all locked. */
static List lock_with_parts(const Alteration *alteration) {
    Session *session = alteration->session;
    Arena *arena = alteration->command->arena;
    List objects = list_of(arena, catalog_find(session->catalog, alteration->relation));
    list_append_all(arena, &objects, table_indexes(session, arena, alteration->relation));
    list_append_all(arena, &objects, owned_sequences(session, arena, alteration->relation));
    List locked = {0};
    for (int i = 0; i < objects.count; i++) {
        const Object *object =
            catalog_lock(session->catalog, objects.items[i], LOCK_ACCESS_EXCLUSIVE);
        if (object)
            list_append(arena, &locked, object);
    }
    return locked;
}

static void require_unowned(Session *session, const Object *relation, const char *message) {
    for (int i = 0; i < relation->dependency_count && relation->class == CLASS_SEQUENCE; i++)
        if (relation->dependencies[i].column)
            error_raise(&(Error){
                .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                .message = message,
                .detail = error_format(
                    "Sequence \"%s\" is linked to table \"%s\".", relation->name,
                    catalog_find(session->catalog, relation->dependencies[i].object)->name),
            });
}

void alter_set_schema(Alteration *alteration, const AlterAction *action) {
    Session *session = alteration->session;
    const Object *relation = catalog_find(session->catalog, alteration->relation);
    if (relation->class == CLASS_INDEX)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
            .message = error_format("cannot change schema of index \"%s\"", relation->name),
            .hint = "Change the schema of the table instead.",
        });
    require_unowned(session, relation, "cannot move an owned sequence into another schema");
    const Object *schema = &destination_schema(session, relation, action->new_name)->object;
    if (schema->oid == relation->parent)
        return;
    List objects = lock_with_parts(alteration);
    for (int i = 0; i < objects.count; i++) {
        Object *draft = edit(alteration, ((const Object *)objects.items[i])->oid);
        claim_moved_relation_name(session, schema->oid, draft->name);
        draft->parent = schema->oid;
        put_renamed(alteration, draft);
    }
}

void alter_owner(Alteration *alteration, const AlterAction *action) {
    Session *session = alteration->session;
    Arena *arena = alteration->command->arena;
    const Object *relation = catalog_find(session->catalog, alteration->relation);
    Oid owner = resolve_new_owner(session, action->role);
    if (owner == relation->owner)
        return;
    require_may_give(session, relation, owner);
    if (relation->class == CLASS_INDEX) {
        notice_send(&(Error){
            .severity = SEVERITY_WARNING,
            .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
            .message = error_format("cannot change owner of index \"%s\"", relation->name),
            .hint = "Change the ownership of the index's table, instead.",
        });
        return;
    }
    require_unowned(session, relation,
                    error_format("cannot change owner of sequence \"%s\"", relation->name));
    List objects = lock_with_parts(alteration);
    list_append_all(arena, &objects,
                    catalog_dependents(session->catalog, arena, relation->oid, CLASS_CONSTRAINT));
    for (int i = 0; i < objects.count; i++) {
        Object *draft = object_edit(arena, objects.items[i]);
        object_set_owner(draft, owner);
        if (draft->class != CLASS_CONSTRAINT || draft->parent == relation->oid)
            catalog_put(session->catalog, draft);
    }
}
