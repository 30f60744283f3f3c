#include "executor/routine/surroundings.h"

/* After an error, the settings are restored by the rollback. */
static void restore_role(Error *error UNUSED, void *argument) {
    const Surroundings *outer = argument;
    if (outer->routine->is_security_definer) {
        outer->session->current_role = outer->role;
        outer->session->borrowed_roles--;
    }
}

void surroundings_enter(Surroundings *outer, Session *session, Arena *arena,
                        const Routine *routine) {
    SettingStore *store = session->settings;
    StoredSettings settings = routine->settings;
    outer->routine = NULL;
    if (!routine_has_surroundings(routine))
        return;
    *outer = (Surroundings){session,
                            routine,
                            session->current_role,
                            ARENA_ARRAY(arena, const char *, settings.count),
                            setting_store_mark(store),
                            .frame = {restore_role, outer}};
    error_frame_push(&outer->frame);
    if (routine->is_security_definer) {
        session->current_role = routine->object.owner;
        session->borrowed_roles++;
    }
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
    restore_role(NULL, outer);
    error_frame_pop(&outer->frame);
}
