#include "executor/command/object/default_acl.h"

#include <stdlib.h>

#include "catalog/acl.h"
#include "catalog/edit.h"
#include "executor/command/object/role.h"

static const Schema *keeper_of(Session *session, Oid schema) {
    return (const Schema *)catalog_find(session->catalog, schema ? schema : SCHEMA_PG_CATALOG);
}

static DefaultAcl *find_entry(const Schema *keeper, Oid role, ObjectClass class) {
    for (int i = 0; keeper && i < keeper->default_acl_count; i++)
        if (keeper->default_acls[i].role == role && keeper->default_acls[i].class == class)
            return &keeper->default_acls[i];
    return NULL;
}

static int compare_grantees(const void *left, const void *right) {
    Oid one = ((const Grant *)left)->grantee, other = ((const Grant *)right)->grantee;
    return (one > other) - (one < other);
}

static void sort_grants(Acl *acl) {
    if (acl->count > 1)
        qsort(acl->items, (size_t)acl->count, sizeof(Grant), compare_grantees);
}

static bool has_only_usual_grants(const Object *object) {
    Grant space[DEFAULT_GRANT_LIMIT];
    Schema plain = {{object->class, FIRST_USER_OID, .owner = object->owner}}; /* Of any class. */
    Acl usual = acl_of(&plain.object, space);
    return object->acl.count == usual.count &&
           (usual.count == 0 ||
            memcmp(object->acl.items, usual.items, (size_t)usual.count * sizeof(Grant)) == 0);
}

/* An entry that would change nothing is not kept. */
static void store_entry(Schema *draft, DefaultAcl entry, bool is_needless) {
    DefaultAcl *entries =
        ARENA_ARRAY(draft->object.arena, DefaultAcl, draft->default_acl_count + 1);
    int count = 0;
    for (int i = 0; i < draft->default_acl_count; i++)
        if (draft->default_acls[i].oid != entry.oid)
            entries[count++] = draft->default_acls[i];
    if (!is_needless)
        entries[count++] = entry;
    draft->default_acls = entries;
    draft->default_acl_count = count;
}

void default_acl_change(Command *command, Oid schema, ObjectClass class, Grant grant,
                        bool is_revoke) {
    CatalogView *view = command->session->catalog;
    role_keep(view, grant.grantor);
    role_keep(view, grant.grantee);
    const Schema *keeper = keeper_of(command->session, schema);
    keeper = keeper ? catalog_lock(view, &keeper->object, LOCK_SHARE_UPDATE_EXCLUSIVE) : NULL;
    if (!keeper)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "schema %u was concurrently dropped", schema);
    Schema *draft = object_edit(command->arena, &keeper->object);
    const DefaultAcl *old = find_entry(draft, grant.grantor, class);

    /* The list is edited as that of an object yet to be made. A schema's starts empty. */
    Object *sample = object_new(command->arena, class, 0, NULL, grant.grantor);
    sample->acl = old ? old->acl : (Acl){.is_set = schema != 0};
    if (is_revoke)
        acl_remove(sample, grant);
    else
        acl_add(sample, grant);
    sort_grants(&sample->acl);
    store_entry(draft,
                (DefaultAcl){old ? old->oid : sample->oid, grant.grantor, class, sample->acl},
                schema ? !sample->acl.count : has_only_usual_grants(sample));
    catalog_put(view, &draft->object);
}

void default_acl_apply(Session *session, Object *draft) {
    ObjectClass class = draft->class == CLASS_VIEW ? CLASS_TABLE : draft->class;
    const DefaultAcl *general = find_entry(keeper_of(session, 0), draft->owner, class);
    const DefaultAcl *added =
        draft->parent ? find_entry(keeper_of(session, draft->parent), draft->owner, class) : NULL;
    draft->acl = (Acl){.is_set = general != NULL};
    for (int i = 0; general && i < general->acl.count; i++)
        acl_add(draft, general->acl.items[i]);
    for (int i = 0; added && i < added->acl.count; i++)
        acl_add(draft, added->acl.items[i]);
    sort_grants(&draft->acl);
    if (has_only_usual_grants(draft))
        draft->acl = (Acl){0};
}

bool default_acl_names_role(const DefaultAcl *entry, Oid role) {
    return entry->role == role || acl_mentions(&entry->acl, role);
}

static const DefaultAcl *entry_naming(const Schema *keeper, Oid role) {
    for (int i = 0; keeper && i < keeper->default_acl_count; i++)
        if (default_acl_names_role(&keeper->default_acls[i], role))
            return &keeper->default_acls[i];
    return NULL;
}

void default_acl_forget_role(Command *command, Oid role) {
    CatalogView *view = command->session->catalog;
    List schemas = catalog_list(view, command->arena, CLASS_SCHEMA);
    for (int i = 0; i < schemas.count; i++) {
        const Schema *keeper = schemas.items[i];
        Oid schema = keeper->object.oid == SCHEMA_PG_CATALOG ? 0 : keeper->object.oid;
        if (entry_naming(keeper, role))
            keeper = catalog_lock(view, &keeper->object, LOCK_SHARE_UPDATE_EXCLUSIVE);
        for (const DefaultAcl *entry; (entry = entry_naming(keeper, role));
             keeper = keeper_of(command->session, schema)) {
            if (entry->role != role) {
                Grant all = {role, entry->role, class_privileges(entry->class)};
                default_acl_change(command, schema, entry->class, all, true);
                continue;
            }
            Schema *draft = object_edit(command->arena, &keeper->object);
            store_entry(draft, *entry, true);
            catalog_put(view, &draft->object);
        }
    }
}
