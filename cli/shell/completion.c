#include "cli/shell/completion.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include <readline/readline.h>

#include "cli/shell/backslash.h"

static const char *const keywords[] = {
    "ABORT",        "ADD",       "ALL",        "ALTER",        "ANALYZE",   "AND",
    "ANY",          "ARRAY",     "AS",         "ASC",          "BEGIN",     "BETWEEN",
    "BIGINT",       "BOOLEAN",   "BY",         "CASCADE",      "CASE",      "CAST",
    "CHECK",        "CLOSE",     "COALESCE",   "COLUMN",       "COMMIT",    "COMMITTED",
    "CONCURRENTLY", "CONFLICT",  "CONSTRAINT", "COPY",         "CREATE",    "CROSS",
    "CURRENT",      "CURSOR",    "DATABASE",   "DEALLOCATE",   "DECLARE",   "DEFAULT",
    "DEFERRABLE",   "DEFERRED",  "DELETE",     "DESC",         "DISCARD",   "DISTINCT",
    "DO",           "DROP",      "ELSE",       "END",          "EXCEPT",    "EXCLUSIVE",
    "EXECUTE",      "EXISTS",    "EXPLAIN",    "FALSE",        "FETCH",     "FOR",
    "FOREIGN",      "FROM",      "FULL",       "FUNCTION",     "GROUP",     "HAVING",
    "IN",           "INDEX",     "INNER",      "INSERT",       "INTEGER",   "INTERSECT",
    "INTERVAL",     "INTO",      "IS",         "ISOLATION",    "JOIN",      "KEY",
    "LATERAL",      "LEFT",      "LEVEL",      "LIKE",         "LIMIT",     "LOCAL",
    "LOCK",         "LOCKED",    "LOCKING",    "MODE",         "NOT",       "NOTHING",
    "NOWAIT",       "NULL",      "NUMERIC",    "OFFSET",       "ON",        "ONLY",
    "OR",           "ORDER",     "OUTER",      "OVER",         "PARTITION", "PASSWORD",
    "PHASE",        "PREPARE",   "PRIMARY",    "READ",         "RECURSIVE", "REFERENCES",
    "RELEASE",      "RENAME",    "REPEATABLE", "RESET",        "RESTRICT",  "RETURNING",
    "RIGHT",        "ROLE",      "ROLLBACK",   "ROW",          "SAVEPOINT", "SCHEMA",
    "SELECT",       "SEQUENCE",  "SERIAL",     "SERIALIZABLE", "SESSION",   "SET",
    "SHARE",        "SHOW",      "SKIP",       "SNAPSHOT",     "STABILITY", "START",
    "TABLE",        "TEMPORARY", "TEXT",       "THEN",         "TIMESTAMP", "TO",
    "TRANSACTION",  "TRIGGER",   "TRUE",       "TRUNCATE",     "TWO",       "UNCOMMITTED",
    "UNION",        "UNIQUE",    "UPDATE",     "USER",         "USING",     "VACUUM",
    "VALUES",       "VARCHAR",   "VIEW",       "WHEN",         "WHERE",     "WINDOW",
    "WITH",         "WRITE"};

static const char *keyword_name(size_t index) {
    return index < COUNT_OF(keywords) ? keywords[index] : NULL;
}

/* Readline calls this until it gives NULL, and frees what it gives. */
static char *next_match(const char *start, int call_count) {
    const char *(*name_at)(size_t) = *start == '\\' ? backslash_name : keyword_name;
    const char *name;
    for (size_t i = 0; (name = name_at(i)); i++) {
        if (strncasecmp(name, start, strlen(start)) == 0 && call_count-- == 0)
            break;
    }
    char *match = name ? strdup(name) : NULL;
    for (char *letter = match; letter && *letter && islower((unsigned char)*start); letter++)
        *letter = (char)tolower((unsigned char)*letter);
    return match;
}

static char **complete(const char *start, int offset, UNUSED int end) {
    int indent = (int)strspn(rl_line_buffer, " \t");
    if (rl_line_buffer[indent] == '\\' && offset > indent)
        return NULL; /* Readline goes on to the names of files. */
    rl_attempted_completion_over = true;
    return rl_completion_matches(start, next_match);
}

void completion_install(void) {
    rl_attempted_completion_function = complete;
    rl_basic_word_break_characters = " \t\n\"'(),;:=<>";
}
