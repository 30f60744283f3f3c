#include "cli/shell/completion.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

#include <readline/readline.h>

#include "base/error.h"
#include "cli/shell/backslash.h"
#include "cli/shell/lookup.h"
#include "cli/sql_token.h"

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

static const char *const words_before_tables[] = {"FROM",       "INTO",  "JOIN",     "LOCK",
                                                  "REFERENCES", "TABLE", "TRUNCATE", "UPDATE",
                                                  "COPY",       "VIEW",  "ANALYZE",  "VACUUM"};

/* Takes a schema, or null for the search path, in which case schemas are offered too. */
static const char tables_query[] =
    "SELECT pg_catalog.quote_ident(c.relname) FROM pg_catalog.pg_class c "
    "JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace "
    "WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f', 'S') AND coalesce("
    " pg_catalog.quote_ident(n.nspname) = $1, pg_catalog.pg_table_is_visible(c.oid)) "
    "UNION ALL SELECT pg_catalog.quote_ident(nspname) || '.' FROM pg_catalog.pg_namespace "
    "WHERE $1 IS NULL";

/* Takes a statement's names, between newlines. If none is a table's, the user's tables serve. */
static const char columns_query[] =
    "WITH tables AS (SELECT c.oid, n.nspname, pg_catalog.strpos($1, "
    " E'\\n' || pg_catalog.quote_ident(c.relname) || E'\\n') > 0 AS named "
    " FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace "
    " WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND (pg_catalog.pg_table_is_visible(c.oid) OR "
    " pg_catalog.strpos($1, E'\\n' || pg_catalog.quote_ident(n.nspname) || E'\\n') > 0)) "
    "SELECT DISTINCT pg_catalog.quote_ident(a.attname) FROM pg_catalog.pg_attribute a "
    "JOIN tables t ON t.oid = a.attrelid WHERE a.attnum > 0 AND NOT a.attisdropped "
    "AND (t.named OR t.nspname <> 'pg_catalog' AND NOT EXISTS (SELECT FROM tables WHERE named))";

typedef struct Completion {
    Shell *shell;
    const char *text;      /* All that is typed and has not been sent. */
    const char *word;      /* The word to complete, less its qualifier. */
    const char *qualifier; /* With its dot, or empty. */
    bool wants_table;
    List matches;
} Completion;

/* Readline's callbacks take no argument. */
static const Input *current_input;
static List current_matches;

static void offer(Completion *completion, const char *name) {
    const char *compared = name + (*name == '"' && *completion->word != '"');
    Arena *arena = completion->shell->scratch;
    if (strncasecmp(compared, completion->word, strlen(completion->word)) == 0)
        list_append(arena, &completion->matches,
                    arena_format(arena, "%s%s", completion->qualifier, name));
}

static void offer_keywords(Completion *completion) {
    bool lower = islower((unsigned char)*completion->word);
    for (size_t i = 0; i < COUNT_OF(keywords) && !*completion->qualifier; i++) {
        char *keyword = arena_copy_string(completion->shell->scratch, keywords[i]);
        for (char *letter = keyword; lower && *letter; letter++)
            *letter = (char)tolower((unsigned char)*letter);
        offer(completion, keyword);
    }
}

/* A name as quote_ident would write it, if it was quoted only where it had to be. */
static void append_name(Buffer *text, SqlToken token) {
    for (size_t i = 0; i < token.length; i++) {
        char byte = token.start[i];
        bool folds = token.kind == SQL_WORD && byte >= 'A' && byte <= 'Z';
        buffer_append_byte(text, folds ? byte - 'A' + 'a' : byte);
    }
}

static void offer_names(void *argument) {
    Completion *completion = argument;
    Buffer names = {.arena = completion->shell->scratch};
    if (completion->wants_table) {
        append_name(&names, sql_token_first(completion->qualifier));
    } else {
        for (SqlToken token = sql_token_first(completion->text); token.kind != SQL_END;
             token = sql_token_after(token)) {
            buffer_append_byte(&names, '\n');
            append_name(&names, token);
        }
        buffer_append_byte(&names, '\n');
    }
    const char *parameter = names.length ? buffer_string(&names) : NULL;
    const PGresult *rows = lookup_rows(
        completion->shell, completion->wants_table ? tables_query : columns_query, 1, &parameter);
    for (int row = 0; row < PQntuples(rows); row++) {
        /* The catalog's many names would bury the user's. */
        const char *name = PQgetvalue(rows, row, 0);
        if (strncmp(name, "pg_", 3) != 0 || *completion->qualifier ||
            strncasecmp(completion->word, "pg", 2) == 0)
            offer(completion, name);
    }
}

static bool follows_table_keyword(const char *text, size_t offset) {
    SqlToken last = {.start = text};
    for (SqlToken token = sql_token_first(text); token.start < text + offset;
         token = sql_token_after(token))
        last = token;
    for (size_t i = 0; i < COUNT_OF(words_before_tables); i++) {
        if (sql_token_is(last, words_before_tables[i]))
            return true;
    }
    return false;
}

static List find_matches(const char *word, int offset, bool is_pattern) {
    Arena *arena = current_input->shell->scratch;
    const Buffer *earlier = &current_input->text;
    const char *dot = strrchr(word, '.'), *name = dot ? dot + 1 : word;
    Completion completion = {
        .shell = current_input->shell,
        .text = arena_format(arena, "%.*s%s", (int)earlier->length,
                             earlier->length ? earlier->bytes : "", rl_line_buffer),
        .word = name,
        .qualifier = arena_copy_text(arena, word, (size_t)(name - word)),
    };
    completion.wants_table =
        is_pattern || follows_table_keyword(completion.text, earlier->length + (size_t)offset);
    if (*word == '\\') {
        for (size_t i = 0; backslash_name(i); i++)
            offer(&completion, backslash_name(i));
        return completion.matches;
    }
    error_catch(offer_names, &completion); /* Without the catalog there are still keywords. */
    if (!is_pattern && !(completion.wants_table && completion.matches.count > 0))
        offer_keywords(&completion);
    return completion.matches;
}

/* Readline calls this until it gives NULL, and frees what it gives. */
static char *next_match(UNUSED const char *word, int index) {
    return index < current_matches.count ? strdup(current_matches.items[index]) : NULL;
}

static char **complete(const char *word, int offset, UNUSED int end) {
    int indent = (int)strspn(rl_line_buffer, " \t");
    bool is_argument = rl_line_buffer[indent] == '\\' && offset > indent;
    if (is_argument && rl_line_buffer[indent + 1] != 'd')
        return NULL; /* Readline goes on to the names of files. */
    rl_attempted_completion_over = true;
    if (shell_copying_session(current_input->shell))
        return NULL;
    current_matches = find_matches(word, offset, is_argument);
    char **matches = rl_completion_matches(word, next_match);
    /* A schema's name goes on after its dot. */
    rl_completion_suppress_append = matches && *matches[0] && strchr(matches[0], '\0')[-1] == '.';
    arena_reset(current_input->shell->scratch);
    return matches;
}

void completion_install(const Input *input) {
    current_input = input;
    rl_attempted_completion_function = complete;
    rl_basic_word_break_characters = " \t\n'(),;:=<>+*|";
}
