/* The lives of portals. */
#include "executor/session/portal.h"
#include "executor/run/execution.h"

#include "executor/session/listing.h"

Portal *portal_find(Session *session, const char *name) {
    for (Portal *portal = session->dialogue->portals; portal; portal = portal->older)
        if (portal->name && portal->name[0] == name[0] && strcmp(portal->name, name) == 0)
            return portal;
    return NULL;
}

Portal *portal_create(Session *session, const char *name, const Script *script,
                      const Statement *statement) {
    Dialogue *dialogue = session->dialogue;
    Portal *namesake = name ? portal_find(session, name) : NULL;
    if (namesake && *name)
        raise_error(SQLSTATE_DUPLICATE_CURSOR, "cursor \"%s\" already exists", name);
    if (namesake)
        portal_drop(namesake);
    Arena *arena;
    Portal *portal = pool_take(&dialogue->pool, sizeof *portal, &arena);
    portal->session = session;
    portal->arena = arena;
    portal->number = portal->entry_number = dialogue->next_portal_number++;
    portal->creation_time = session->environment.statement_time;
    portal->script = script;
    portal->statement = statement;
    portal->is_active = true;
    portal->older = dialogue->portals;
    dialogue->portals = portal;
    lease_hold(script->lease, arena);
    if (name)
        portal->name = *name ? arena_copy_string(arena, name) : "";
    return portal;
}

Portal *portal_create_for(Session *session, const char *name, Prepared *prepared) {
    Portal *portal = portal_create(session, name, prepared->script, prepared->statement);
    lease_hold(prepared->lease, portal->arena);
    portal->prepared = prepared;
    portal->parameter_types = prepared->parameter_types;
    portal->parameter_count = prepared->parameter_count;
    prepared->run_count++;
    return portal;
}

void portal_stop(Portal *portal) {
    if (portal->run_arena)
        pool_give_back(&portal->session->dialogue->pool, portal->run_arena);
    portal->run_arena = NULL;
    portal->program = NULL;
    portal->execution = NULL;
}

static void drop_linked(Portal **link) {
    Portal *portal = *link;
    Dialogue *dialogue = portal->session->dialogue;
    *link = portal->older;
    if (dialogue->last_bound == portal)
        dialogue->last_bound = NULL;
    portal_stop(portal);
    pool_give_back(&dialogue->pool, portal->arena);
}

void portal_drop(Portal *portal) {
    Portal **link = &portal->session->dialogue->portals;
    while (*link != portal)
        link = &(*link)->older;
    drop_linked(link);
}

void portal_enter(Portal *portal) {
    if (portal->is_active || portal->has_failed || (portal->has_run && !portal->returns_rows))
        raise_error(SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE, "portal \"%s\" cannot be run",
                    portal->name);
    portal->is_active = true;
    portal->entry_number = portal->session->dialogue->next_portal_number++;
}

void portal_leave(Portal *portal) {
    portal->is_active = false;
    if (portal->is_orphan)
        portal_drop(portal);
}

/* Returns the link to the next portal. */
static Portal **drop_or_orphan(Portal **link) {
    Portal *portal = *link;
    if (portal->is_active) {
        portal->is_orphan = true;
        return &portal->older;
    }
    drop_linked(link);
    return link;
}

void portals_drop_from(Session *session, uint64_t first) {
    for (Portal **link = &session->dialogue->portals; *link && (*link)->number >= first;)
        link = drop_or_orphan(link);
}

static void hold(Portal *portal) {
    portal->is_active = true;
    execution_prepare_fetch(portal->execution, false);
    portal_drain(portal);
    portal_stop(portal);
    portal->is_active = false;
}

bool portals_settle_for_commit(Session *session, uint64_t first) {
    bool has_run = false;
    for (Portal **link = &session->dialogue->portals; *link && (*link)->number >= first;) {
        Portal *portal = *link;
        if (!portal->is_holdable || portal->has_failed) {
            link = drop_or_orphan(link);
            continue;
        }
        if (portal->execution) {
            hold(portal);
            has_run = true;
        }
        link = &portal->older;
    }
    return has_run;
}

static void fail(Portal *portal) {
    portal_stop(portal);
    portal->has_failed = true;
}

void portals_fail(Session *session, uint64_t first) {
    Portal *portal = session->dialogue->portals;
    for (; portal && portal->number >= first; portal = portal->older)
        if (portal->program)
            fail(portal);
}

void portals_fail_active(Session *session, uint64_t first_entry) {
    for (Portal *portal = session->dialogue->portals, *older; portal; portal = older) {
        older = portal->older;
        if (portal->is_active && portal->entry_number >= first_entry) {
            fail(portal);
            portal_leave(portal);
        }
    }
}

static bool program_uses(const Program *program, Oid relation) {
    for (int i = 0; i < program->table_locks.count; i++)
        if (((const TableLock *)program->table_locks.items[i])->relation->oid == relation)
            return true;
    return false;
}

static bool has_readers(const Session *session, Oid relation) {
    for (const Portal *portal = session->dialogue->portals; portal; portal = portal->older)
        if (portal->program && program_uses(portal->program, relation))
            return true;
    for (const Execution *execution = session->execution; execution; execution = execution->older)
        if (program_uses(execution->program, relation))
            return true;
    return session_is_altering(session, relation);
}

void require_no_readers(const Session *session, const Object *relation, const char *what) {
    if (has_readers(session, relation->oid))
        raise_error(SQLSTATE_OBJECT_IN_USE,
                    "cannot %s \"%s\" because it is being used by active queries in this session",
                    what, relation->name);
}

List session_list_cursors(Session *session, Arena *arena) {
    List list = {0};
    for (const Portal *portal = session->dialogue->portals; portal; portal = portal->older) {
        if (!portal->is_listed)
            continue;
        CursorListing *listing = ARENA_NEW(arena, CursorListing);
        *listing = (CursorListing){.name = portal->name,
                                   .text = portal->script->text,
                                   .is_holdable = portal->is_holdable,
                                   .is_binary = portal->is_binary,
                                   .is_scrollable = portal->is_scrollable,
                                   .creation_time = portal->creation_time};
        list_insert(arena, &list, 0, listing);
    }
    return list;
}
