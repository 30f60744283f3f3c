#include "catalog/acl.h"

#include "catalog/catalog.h"

Privileges class_privileges(ObjectClass class) {
    enum {
        OF_TABLES = PRIVILEGE_INSERT | PRIVILEGE_SELECT | PRIVILEGE_UPDATE | PRIVILEGE_DELETE |
                    PRIVILEGE_TRUNCATE | PRIVILEGE_REFERENCES | PRIVILEGE_TRIGGER
    };
    static const Privileges privileges[CLASS_COUNT] = {
        [CLASS_DATABASE] = PRIVILEGE_CREATE | PRIVILEGE_TEMPORARY | PRIVILEGE_CONNECT,
        [CLASS_SCHEMA] = PRIVILEGE_USAGE | PRIVILEGE_CREATE,
        [CLASS_TABLE] = OF_TABLES,
        [CLASS_VIEW] = OF_TABLES,
        [CLASS_SEQUENCE] = PRIVILEGE_SELECT | PRIVILEGE_UPDATE | PRIVILEGE_USAGE,
        [CLASS_TYPE] = PRIVILEGE_USAGE,
        [CLASS_ROUTINE] = PRIVILEGE_EXECUTE,
    };
    return privileges[class];
}

Acl acl_of(const Object *object, Grant space[DEFAULT_GRANT_LIMIT]) {
    if (object->acl.is_set)
        return object->acl;
    Acl acl = {.items = space};
    Oid owner = object->owner;
    if (object->class == CLASS_DATABASE)
        space[acl.count++] =
            (Grant){GRANTEE_PUBLIC, owner, PRIVILEGE_TEMPORARY | PRIVILEGE_CONNECT};
    if (object->class == CLASS_TYPE || object->class == CLASS_ROUTINE)
        space[acl.count++] = (Grant){GRANTEE_PUBLIC, owner, class_privileges(object->class)};
    space[acl.count++] = (Grant){owner, owner, class_privileges(object->class)};
    if (object->class == CLASS_SCHEMA &&
        (object->oid < FIRST_USER_OID || ((const Schema *)object)->is_temporary))
        space[acl.count++] = (Grant){GRANTEE_PUBLIC, owner, PRIVILEGE_USAGE};
    return acl;
}

bool acl_mentions(const Acl *acl, Oid role) {
    for (int i = 0; i < acl->count; i++)
        if (acl->items[i].grantee == role || acl->items[i].grantor == role)
            return true;
    return false;
}

bool object_grants_mention(const Object *object, Oid role) {
    int count;
    const Column *columns = object_columns(object, &count);
    for (int i = 0; i < count; i++)
        if (acl_mentions(&columns[i].acl, role))
            return true;
    return acl_mentions(&object->acl, role);
}

bool object_has_column_grants(const Object *object) {
    int count;
    const Column *columns = object_columns(object, &count);
    for (int i = 0; i < count; i++)
        if (columns[i].acl.count)
            return true;
    return false;
}

/* An index stands in, as a class that has no columns of its own. */
Object column_as_object(const Object *relation_draft, const Column *column) {
    return (Object){CLASS_INDEX, .name = column->name, .owner = relation_draft->owner,
                    .acl = {true, column->acl.count, column->acl.items},
                    .arena = relation_draft->arena};
}

Object column_with_its_relation(Arena *arena, const Object *relation, const Column *column) {
    Object both = {CLASS_INDEX, .name = column->name, .owner = relation->owner, .acl = {true},
                   .arena = arena};
    Grant space[DEFAULT_GRANT_LIMIT];
    Acl lists[] = {acl_of(relation, space), column->acl};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (int j = 0; j < lists[i].count; j++)
            acl_add(&both, lists[i].items[j]);
    return both;
}

void column_set_acl(Column *column, const Object *edited) {
    column->acl = edited->acl.count ? edited->acl : (Acl){0};
}

/* The draft's entry for the grant's two roles, which is added with no privileges if it is new. */
static Grant *entry_for(Object *draft, Grant grant) {
    Grant space[DEFAULT_GRANT_LIMIT];
    Acl old = acl_of(draft, space);
    int index = 0;
    while (index < old.count &&
           (old.items[index].grantee != grant.grantee || old.items[index].grantor != grant.grantor))
        index++;
    if (draft->acl.is_set && index < old.count)
        return &draft->acl.items[index];
    Grant *items = ARENA_ARRAY(draft->arena, Grant, old.count + 1);
    for (int i = 0; i < old.count; i++)
        items[i] = old.items[i];
    items[old.count] = (Grant){grant.grantee, grant.grantor};
    draft->acl = (Acl){true, MAXIMUM(old.count, index + 1), items};
    return &items[index];
}

void acl_add(Object *draft, Grant grant) {
    Grant *entry = entry_for(draft, grant);
    entry->privileges |= grant.privileges;
    entry->options |= grant.options;
}

Privileges acl_remove(Object *draft, Grant grant) {
    Grant *entry = entry_for(draft, grant);
    Privileges lost = entry->options & (grant.privileges | grant.options);
    entry->privileges &= ~grant.privileges;
    entry->options &= ~lost;
    if (!entry->privileges) {
        const Grant *last = &draft->acl.items[--draft->acl.count];
        memmove(entry, entry + 1, (size_t)(last - entry) * sizeof *entry);
    }
    return lost;
}

void object_set_owner(Object *draft, Oid owner) {
    int count;
    Column *columns = object_columns(draft, &count);
    for (Column *column = columns; column < columns + count; column++) {
        Object part = column_as_object(draft, column);
        object_set_owner(&part, owner);
        column_set_acl(column, &part);
    }
    Acl old = draft->acl;
    draft->acl.count = 0;
    for (int i = 0; i < old.count; i++) {
        Grant grant = old.items[i];
        grant.grantee = grant.grantee == draft->owner ? owner : grant.grantee;
        grant.grantor = grant.grantor == draft->owner ? owner : grant.grantor;
        acl_add(draft, grant);
    }
    draft->owner = owner;
}
