/* executor/session/owned_settings.h: the settings whose values are the session's own state. */
#pragma once
#include "executor/session_state.h"

/* Call once the session has its roles and its Transaction. It raises if the role may not have one
 * of the start-up values. */
void owned_settings_attach(Session *session);
