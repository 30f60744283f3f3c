#include "server/flags.h"

#include <stdio.h>
#include <string.h>

static const char HELP[] =
    "weftd is a small database server that speaks PostgreSQL's protocol.\n"
    "\n"
    "Usage:\n"
    "  weftd [-h HOST] [-p PORT] [-k SOCKET_DIR] [-D DATA_DIR] [-c NAME=VALUE]...\n"
    "\n"
    "Options:\n"
    "  -h HOST        hosts to listen on, with commas; * is all, '' is none (127.0.0.1)\n"
    "  -p PORT        port to listen on; 0 picks a free one (5432)\n"
    "  -k SOCKET_DIR  directories for Unix sockets, with commas; '' is none (/tmp)\n"
    "  -D DATA_DIR    directory to keep the data in, made if need be (nothing is kept)\n"
    "  -c NAME=VALUE  set a setting, as --NAME=VALUE does; SHOW ALL lists them\n"
    "  -V, --version  print the version\n"
    "  -?, --help     print this help\n"
    "\n"
    "Environment:\n"
    "  WEFT_USER           the first superuser (postgres)\n"
    "  WEFT_DATABASE       the first database (the first superuser's name)\n"
    "  WEFT_PASSWORD       that user's password; without one, this machine is trusted\n"
    "  WEFT_PASSWORD_FILE  a file whose first line is the password\n"
    "\n"
    "Examples:\n"
    "  weftd                           then: psql -h localhost\n"
    "  weftd -D data                   the same, keeping every commit in ./data\n"
    "  weftd -p 0                      on a free port, which it prints\n"
    "  weftd -c weft.serializable=2pl  SERIALIZABLE by two-phase locking\n"
    "  WEFT_PASSWORD_FILE=password weftd -h '*' -c weft.require_tls=on \\\n"
    "      -c ssl_cert_file=server.crt -c ssl_key_file=server.key\n"
    "\n"
    "SIGINT or SIGTERM stops the server. The exit status is then 0; it is 2 for a bad\n"
    "flag, 3 for a busy port, and 1 for any other failure to start.\n";

static _Noreturn void raise_usage(const char *message) {
    error_raise(&(Error){
        .sqlstate = SQLSTATE_SYNTAX_ERROR, .message = message, .hint = "Try \"weftd --help\"."});
}

void flags_assign_setting(SettingStore *settings, char *assignment, SettingScope scope) {
    char *name = strsep(&assignment, "=");
    if (!assignment)
        raise_error(SQLSTATE_SYNTAX_ERROR, "-c %s requires a value", name);
    for (char *dash = name; (dash = strchr(dash, '-'));)
        *dash = '_';
    setting_set(settings, name, assignment, scope);
}

static void apply_flag(SettingStore *settings, char letter, char *value) {
    if (letter == 'D' && !*value)
        raise_usage("-D needs the name of a directory");
    if (letter == 'c') {
        flags_assign_setting(settings, value, SCOPE_SERVER);
        return;
    }
    const char *name = letter == 'h'   ? "listen_addresses"
                       : letter == 'p' ? "port"
                       : letter == 'D' ? "data_directory"
                                       : "unix_socket_directories";
    setting_set(settings, name, value, SCOPE_SERVER);
}

bool flags_parse(SettingStore *settings, int count, char **arguments) {
    for (int i = 1; i < count; i++) {
        char *flag = arguments[i];
        if (strcmp(flag, "--help") == 0 || strcmp(flag, "-?") == 0) {
            fputs(HELP, stdout);
            return false;
        }
        if (strcmp(flag, "--version") == 0 || strcmp(flag, "-V") == 0) {
            puts("weftd " WEFT_VERSION);
            return false;
        }
        if (flag[0] != '-' || !flag[1])
            raise_usage(error_format("unexpected argument \"%s\"", flag));
        if (flag[1] == '-' && strchr(flag, '='))
            apply_flag(settings, 'c', flag + 2);
        else if (!strchr("hpkcD", flag[1]))
            raise_usage(error_format("unknown flag \"%s\"", flag));
        else if (!flag[2] && i + 1 == count)
            raise_usage(error_format("flag \"%s\" needs a value", flag));
        else
            apply_flag(settings, flag[1], flag[2] ? flag + 2 : arguments[++i]);
    }
    return true;
}
