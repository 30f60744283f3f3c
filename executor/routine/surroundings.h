/* executor/routine/surroundings.h: the role and the settings that a routine runs under. */
#pragma once
#include "base/setting_store.h"
#include "executor/session_state.h"

/* What the caller had. It stays where it is until it is left, or an error unwinds past it. */
typedef struct Surroundings {
    Session *session;
    const Routine *routine;
    Oid role;
    const char **values; /* Of the routine's settings. */
    SettingMark before, after;
    ErrorFrame frame;
} Surroundings;

/* Applies SECURITY DEFINER and the SET clauses. */
void surroundings_enter(Surroundings *outer, Session *session, Arena *arena,
                        const Routine *routine);
void surroundings_leave(Surroundings *outer);
