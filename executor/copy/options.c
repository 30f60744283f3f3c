#include "executor/copy/options.h"

#include <strings.h>

#include "base/encoding.h"
#include "executor/command/option.h"
#include "executor/parts.h"
#include "types/container.h"

/* Each is NULL unless the statement has it. */
typedef struct WrittenOptions {
    const OptionSyntax *format, *freeze, *delimiter, *null, *header, *quote, *escape, *encoding;
    const OptionSyntax *force_quote, *force_not_null, *force_null;
} WrittenOptions;

static const OptionSyntax **place_of(WrittenOptions *written, const OptionSyntax *option) {
    const struct {
        const char *name;
        const OptionSyntax **place;
    } places[] = {
        {"format", &written->format},           {"freeze", &written->freeze},
        {"delimiter", &written->delimiter},     {"null", &written->null},
        {"header", &written->header},           {"quote", &written->quote},
        {"escape", &written->escape},           {"encoding", &written->encoding},
        {"force_quote", &written->force_quote}, {"force_not_null", &written->force_not_null},
        {"force_null", &written->force_null},
    };
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (strcmp(places[i].name, option->name) == 0)
            return places[i].place;
    raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR, "option \"%s\" not recognized",
                   option->name);
}

static WrittenOptions sort_options(List options) {
    WrittenOptions written = {0};
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        const OptionSyntax **place = place_of(&written, option);
        if (*place)
            raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR,
                           "conflicting or redundant options");
        *place = option;
    }
    return written;
}

static const char *text_of(const OptionSyntax *option, const char *otherwise) {
    if (!option)
        return otherwise;
    if (!option->value && !option->star)
        raise_error(SQLSTATE_SYNTAX_ERROR, "%s requires a parameter", option->name);
    return option->star ? "*" : option->value;
}

static CopyFormat read_format(const OptionSyntax *option) {
    static const char *const names[] = {
        [COPY_TEXT] = "text", [COPY_CSV] = "csv", [COPY_BINARY] = "binary"};
    const char *name = text_of(option, "text");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return (CopyFormat)i;
    raise_error_at(option->position, SQLSTATE_INVALID_PARAMETER_VALUE,
                   "COPY format \"%s\" not recognized", name);
}

static CopyHeader read_header(const OptionSyntax *option, bool is_from) {
    if (!option || !option->value || strcasecmp(option->value, "match") != 0)
        return option && option_boolean_or(option, " or \"match\"") ? HEADER_PRESENT : HEADER_NONE;
    if (!is_from)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot use \"%s\" with HEADER in COPY TO",
                    option->value);
    return HEADER_MATCH;
}

static void blame_encoding_option(Error *error, void *option) {
    error->position = ((const OptionSyntax *)option)->position;
    if (strcmp(error->sqlstate, SQLSTATE_INVALID_PARAMETER_VALUE) == 0)
        error->message = "argument to option \"encoding\" must be a valid encoding name";
}

static Encoding read_encoding(Arena *arena, const OptionSyntax *option) {
    const char *name = text_of(option, NULL);
    ErrorFrame frame = {blame_encoding_option, (void *)option};
    error_frame_push(&frame);
    Encoding encoding = encoding_named(arena, name);
    error_frame_pop(&frame);
    return encoding;
}

static char read_character(const OptionSyntax *option, char otherwise) {
    const char *text = text_of(option, NULL);
    if (!text)
        return otherwise;
    if (strlen(text) != 1)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
            .message = error_format("COPY %s must be a single one-byte character", option->name),
            .hint = strcmp(text, "\\t") == 0 ? "Write a tab as E'\\t'." : NULL,
        });
    return text[0];
}

static void require_column_list(const OptionSyntax *option, bool may_be_all) {
    if (option && option->names.count == 0 && !(may_be_all && option->star))
        raise_error_at(option->position, SQLSTATE_INVALID_PARAMETER_VALUE,
                       "argument to option \"%s\" must be a list of column names", option->name);
}

static void check_binary_options(const WrittenOptions *written, const CopyOptions *options) {
    if (written->delimiter || written->null)
        raise_error(SQLSTATE_SYNTAX_ERROR, "cannot specify %s in BINARY mode",
                    written->delimiter ? "DELIMITER" : "NULL");
    if (options->header != HEADER_NONE)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "cannot specify HEADER in BINARY mode");
    if (encoding_converts(options->encoding))
        raise_unsupported(0, "binary COPY with a client encoding other than UTF8");
}

static void check_csv_options(const WrittenOptions *written, bool is_csv, bool is_from) {
    const struct {
        const OptionSyntax *option;
        const char *name;
        bool suits_direction;
    } rules[] = {
        {written->quote, "quote", true},
        {written->escape, "escape", true},
        {written->force_quote, "force quote", !is_from},
        {written->force_not_null, "force not null", is_from},
        {written->force_null, "force null", is_from},
    };
    for (size_t i = 0; i < COUNT_OF(rules); i++) {
        if (rules[i].option && !is_csv)
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "COPY %s available only in CSV mode",
                        rules[i].name);
        if (rules[i].option && !rules[i].suits_direction)
            raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "COPY %s only available using COPY %s",
                        rules[i].name, is_from ? "TO" : "FROM");
    }
}

/* Data must read back in only one way. */
static void check_special_characters(const CopyOptions *options) {
    const char *null_text = options->null_text.bytes;
    char delimiter = options->delimiter;
    bool is_csv = options->format == COPY_CSV;
    if (strchr("\r\n", delimiter))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "COPY delimiter cannot be newline or carriage return");
    if (strpbrk(null_text, "\r\n"))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "COPY null representation cannot use newline or carriage return");
    if (!is_csv && ((delimiter >= 'a' && delimiter <= 'z') || strchr("0123456789.\\", delimiter)))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "COPY delimiter cannot be \"%c\"", delimiter);
    if (is_csv && delimiter == options->quote)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "COPY delimiter and quote must be different");
    if (strchr(null_text, delimiter))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "COPY delimiter must not appear in the NULL specification");
    if (is_csv && strchr(null_text, options->quote))
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "CSV quote character must not appear in the NULL specification");
}

CopyOptions copy_options_read(Session *session, Arena *arena, const CopySyntax *syntax) {
    WrittenOptions written = sort_options(syntax->options);
    CopyOptions options = {
        .format = read_format(written.format),
        .force_quote = written.force_quote,
        .force_not_null = written.force_not_null,
        .force_null = written.force_null,
    };
    bool is_csv = options.format == COPY_CSV;
    options.header = read_header(written.header, syntax->is_from);
    options.encoding = written.encoding ? read_encoding(arena, written.encoding)
                                        : session->environment.settings->client_encoding;
    if (written.freeze) /* Only checked: stamps never wrap, so nothing needs freezing. */
        option_boolean(written.freeze);
    require_column_list(written.force_quote, true);
    require_column_list(written.force_not_null, false);
    require_column_list(written.force_null, false);
    if (options.format == COPY_BINARY)
        check_binary_options(&written, &options);
    check_csv_options(&written, is_csv, syntax->is_from);
    options.delimiter = read_character(written.delimiter, is_csv ? ',' : '\t');
    options.quote = read_character(written.quote, '"');
    options.escape = read_character(written.escape, options.quote);
    options.null_text = value_string(text_of(written.null, is_csv ? "" : "\\N"));
    check_special_characters(&options);
    return options;
}

/* The columns that a name in the statement may mean. */
typedef struct Candidates {
    Arena *arena;
    const char *table_name; /* NULL for a query. */
    const Column *columns;
    int count;
} Candidates;

static int find_candidate(const Candidates *candidates, const char *name) {
    int index = find_column(candidates->columns, candidates->count, name);
    if (index < 0 && candidates->table_name)
        raise_undefined_column(candidates->table_name, name, 0);
    if (index < 0)
        raise_error(SQLSTATE_UNDEFINED_COLUMN, "column \"%s\" does not exist", name);
    if (candidates->columns[index].is_generated)
        error_raise(&(Error){
            .sqlstate = SQLSTATE_INVALID_COLUMN_REFERENCE,
            .message = error_format("column \"%s\" is a generated column", name),
            .detail = "Generated columns cannot be used in COPY.",
        });
    return index;
}

static CopyColumn describe_column(const Candidates *candidates, int index) {
    const Column *column = &candidates->columns[index];
    return (CopyColumn){column->name, type_base(column->type),
                        typmod_of_base(column->type, column->typmod), index};
}

static CopyColumn *column_with_index(CopyColumns columns, int index) {
    for (int i = 0; i < columns.count; i++)
        if (columns.items[i].index == index)
            return &columns.items[i];
    return NULL;
}

static CopyColumns choose_columns(const Candidates *candidates, List names) {
    CopyColumns chosen = {ARENA_ARRAY(candidates->arena, CopyColumn, candidates->count + 1)};
    for (int i = 0; names.count == 0 && i < candidates->count; i++)
        if (!candidates->columns[i].is_dropped && !candidates->columns[i].is_generated)
            chosen.items[chosen.count++] = describe_column(candidates, i);
    for (int i = 0; i < names.count; i++) {
        const char *name = ((const Identifier *)names.items[i])->name;
        int index = find_candidate(candidates, name);
        if (column_with_index(chosen, index))
            raise_error(SQLSTATE_DUPLICATE_COLUMN, "column \"%s\" specified more than once", name);
        chosen.items[chosen.count++] = describe_column(candidates, index);
    }
    return chosen;
}

/* Those of the copied columns that a FORCE option names. */
static CopyColumns forced_columns(const Candidates *candidates, CopyColumns copied,
                                  const OptionSyntax *option, const char *option_name) {
    if (!option || option->star)
        return option ? copied : (CopyColumns){0};
    CopyColumns forced = choose_columns(candidates, option->names);
    for (int i = 0; i < forced.count; i++)
        if (!column_with_index(copied, forced.items[i].index))
            raise_error(SQLSTATE_INVALID_COLUMN_REFERENCE,
                        "%s column \"%s\" not referenced by COPY", option_name,
                        forced.items[i].name);
    return forced;
}

static CopyColumns copied_columns(const Candidates *candidates, List names,
                                  const CopyOptions *options) {
    CopyColumns copied = choose_columns(candidates, names);
    CopyColumns quoted = forced_columns(candidates, copied, options->force_quote, "FORCE_QUOTE");
    CopyColumns not_null =
        forced_columns(candidates, copied, options->force_not_null, "FORCE_NOT_NULL");
    CopyColumns null = forced_columns(candidates, copied, options->force_null, "FORCE_NULL");
    for (int i = 0; i < copied.count; i++) {
        CopyColumn *column = &copied.items[i];
        column->forces_quote = column_with_index(quoted, column->index);
        column->forces_not_null = column_with_index(not_null, column->index);
        column->forces_null = column_with_index(null, column->index);
    }
    return copied;
}

CopyColumns copy_columns_of_table(Arena *arena, const Table *table, List names,
                                  const CopyOptions *options) {
    Candidates candidates = {arena, table->object.name, table->columns, table->column_count};
    return copied_columns(&candidates, names, options);
}

CopyColumns copy_columns_of_result(Arena *arena, ResultShape shape, const CopyOptions *options) {
    Column *columns = ARENA_ARRAY(arena, Column, shape.column_count + 1);
    for (int i = 0; i < shape.column_count; i++)
        columns[i] = (Column){shape.columns[i].name, shape.columns[i].type, NO_TYPMOD};
    return copied_columns(&(Candidates){arena, NULL, columns, shape.column_count}, (List){0},
                          options);
}
