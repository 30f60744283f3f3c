#include "executor/routine/surroundings.h"

void surroundings_enter(Surroundings *outer, Session *session, Arena *arena,
                        const Routine *routine) {
    SettingStore *store = session->settings;
    StoredSettings settings = routine->settings;
    outer->routine = NULL;
    if (!routine_has_surroundings(routine))
        return;
    *outer = (Surroundings){session, routine, ARENA_ARRAY(arena, const char *, settings.count),
                            setting_store_mark(store)};
    if (routine->is_security_definer)
        role_borrow(&outer->loan, session, routine->object.owner);
    for (int i = 0; i < settings.count; i++) {
        outer->values[i] = setting_show(store, arena, settings.items[i].name, true);
        setting_set(store, settings.items[i].name, settings.items[i].value, SCOPE_LOCAL);
    }
    outer->after = setting_store_mark(store);
}

/* If the body has set something itself, that must last, so only the clauses' values are undone. */
void surroundings_leave(Surroundings *outer) {
    if (!outer->routine)
        return;
    SettingStore *store = outer->session->settings;
    StoredSettings settings = outer->routine->settings;
    if (setting_store_mark(store) == outer->after)
        setting_store_rollback_to(store, outer->before);
    else
        for (int i = 0; i < settings.count; i++)
            setting_set(store, settings.items[i].name, outer->values[i], SCOPE_LOCAL);
    if (outer->routine->is_security_definer)
        role_give_back(&outer->loan);
}
