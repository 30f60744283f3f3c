#include "server/first_user.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/scram.h"
#include "base/utf8.h"

enum { PASSWORD_MAX_BYTES = 1024 };

/* An empty variable is an unset one, as container files often pass them. */
static char *variable(const char *name) {
    char *value = getenv(name);
    return value && *value ? value : NULL;
}

static const char *name_from(const char *variable_name, const char *fallback) {
    const char *name = variable(variable_name);
    if (!name)
        return fallback;
    size_t length = strlen(name);
    if (length > NAME_MAX_BYTES || utf8_valid_length(name, length) != length)
        raise_error(SQLSTATE_INVALID_NAME, "%s must be at most %d bytes of UTF-8", variable_name,
                    NAME_MAX_BYTES);
    return name;
}

static char *read_password_file(Arena *arena, const char *path) {
    char *line = arena_zeroed(arena, PASSWORD_MAX_BYTES + 2);
    FILE *file = fopen(path, "re");
    int failure = file ? 0 : errno;
    if (file) {
        setvbuf(file, NULL, _IONBF, 0); /* Leaves no copy in a freed buffer. */
        if (!fgets(line, PASSWORD_MAX_BYTES + 2, file) && ferror(file))
            failure = errno;
        fclose(file);
    }
    if (failure)
        raise_error(SQLSTATE_IO_ERROR, "could not read password file \"%s\": %s", path,
                    strerror(failure));
    line[strcspn(line, "\r\n")] = '\0';
    if (!*line || strlen(line) > PASSWORD_MAX_BYTES)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR,
                    "the first line of password file \"%s\" must have 1 to %d bytes", path,
                    PASSWORD_MAX_BYTES);
    return line;
}

FirstUser first_user_read(Arena *arena) {
    FirstUser user = {.name = name_from("WEFT_USER", "postgres")};
    user.database = name_from("WEFT_DATABASE", user.name);
    char *password = variable("WEFT_PASSWORD");
    const char *path = variable("WEFT_PASSWORD_FILE");
    if (password && path)
        raise_error(SQLSTATE_CONFIG_FILE_ERROR,
                    "set WEFT_PASSWORD or WEFT_PASSWORD_FILE, not both");
    if (path)
        password = read_password_file(arena, path);
    if (password) {
        user.verifier = arena_copy_string(arena, scram_make_verifier(arena, password));
        explicit_bzero(password, strlen(password));
    }
    return user;
}
