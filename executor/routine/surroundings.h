/* executor/routine/surroundings.h: the role and the settings that a routine runs under. */
#pragma once
#include "base/setting_store.h"
#include "executor/access.h"
#include "executor/session_state.h"

/* What the caller had. It stays where it is until it is left, or an error unwinds past it. */
typedef struct Surroundings {
    Session *session;
    const Routine *routine; /* NULL if it changes nothing. */
    const char **values;    /* Of the routine's settings. */
    SettingMark before, after;
    RoleLoan loan;
} Surroundings;

static inline bool routine_has_surroundings(const Routine *routine) {
    return routine->is_security_definer || routine->settings.count > 0;
}

/* Applies SECURITY DEFINER and the SET clauses. After an error, the rollback restores those. */
void surroundings_enter(Surroundings *outer, Session *session, Arena *arena,
                        const Routine *routine);
void surroundings_leave(Surroundings *outer);
