/* executor/login.h: what the server asks of the role catalog before a session exists.
 *
 * Any thread may call these once engine_start has returned. They see what is committed. */
#pragma once
#include "base/arena.h"

typedef struct LoginRole {
    bool exists;
    bool can_login;
    bool password_expired; /* VALID UNTIL has passed. */
    const char *verifier;  /* In the arena, as base/scram.h writes it; NULL with no password. */
} LoginRole;

LoginRole login_find_role(Arena *arena, const char *name);

/* Decides between trust and passwords for every connection, so it must be cheap. */
bool login_first_superuser_has_password(void);
