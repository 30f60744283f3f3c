/* server/first_user.h: the first superuser, database and password, from the environment. */
#pragma once
#include "base/arena.h"

typedef struct FirstUser {
    const char *name, *database;
    const char *verifier; /* NULL if no password was given. */
} FirstUser;

/* Erases the password from the environment, so call it before any thread starts. */
FirstUser first_user_read(Arena *arena);
