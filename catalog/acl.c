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
