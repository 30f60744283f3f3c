/* executor/copy/hints.c: guesses why a file, most often a spreadsheet's, did not load as asked.
 *
 * A guess only ever adds a hint to an error. It never changes what is loaded. */
#include <strings.h>

#include "executor/copy/reader.h"

static bool starts_with(Value text, const char *prefix) {
    return text.length >= strlen(prefix) && memcmp(text.bytes, prefix, strlen(prefix)) == 0;
}

static bool consists_of(Value text, const char *characters) {
    for (uint32_t i = 0; i < text.length; i++)
        if (!strchr(characters, text.bytes[i]))
            return false;
    return true;
}

/* The line was not valid, so it is still in the stream. */
static const char *guess_encoding(const CopyReader *reader) {
    Value bytes =
        value_bytes(copy_stream_bytes(reader->stream), copy_stream_length(reader->stream));
    if (reader->record_number == 1) {
        if (starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF"))
            return "The data is in UTF-16. Save it as CSV in UTF-8.";
        if (starts_with(bytes, "PK\3\4") || starts_with(bytes, "\xD0\xCF\x11\xE0"))
            return "The data is a workbook or an archive, not text. Save the sheet as CSV.";
        if (starts_with(bytes, "\x1F\x8B"))
            return "The data is compressed. Unpack it first.";
        if (starts_with(bytes, "PGCOPY"))
            return "The data is in the binary format. Add the option FORMAT binary.";
    }
    if (memchr(bytes.bytes, 0, bytes.length))
        return NULL;
    return "The data is not in UTF-8. If it comes from a spreadsheet on Windows, add the option "
           "ENCODING 'WIN1252'.";
}

static int count_fields(Value line, char separator) {
    int count = 1;
    bool is_quoted = false;
    for (uint32_t i = 0; i < line.length; i++) {
        is_quoted ^= line.bytes[i] == '"';
        count += !is_quoted && line.bytes[i] == separator;
    }
    return count;
}

static const char *guess_separator(const CopyReader *reader) {
    static const struct {
        char character;
        const char *name, *literal;
    } separators[] = {
        {',', "commas", "','"},
        {';', "semicolons", "';'"},
        {'\t', "tabs", "E'\\t'"},
        {'|', "vertical bars", "'|'"},
    };
    if (reader->record_number == 1 && starts_with(reader->line, "sep="))
        return "The first line only tells a spreadsheet the separator. Remove it, and give the "
               "separator with the option DELIMITER.";
    if (reader->field_count == reader->columns.count || reader->columns.count == 1)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(separators); i++)
        if (separators[i].character != reader->options->delimiter &&
            count_fields(reader->line, separators[i].character) == reader->columns.count)
            return error_format("The fields seem to be separated by %s. Use the options FORMAT "
                                "csv, DELIMITER %s.",
                                separators[i].name, separators[i].literal);
    return NULL;
}

static const char *guess_empty_line(const CopyReader *reader) {
    if (!consists_of(reader->line, (char[]){reader->options->delimiter, ' ', '\0'}))
        return NULL;
    return "The line holds no values, but is read as a row. Remove it.";
}

static bool is_word(Value text, const char *word) {
    return text.length == strlen(word) && strncasecmp(text.bytes, word, text.length) == 0;
}

static bool names_a_column(const CopyReader *reader) {
    for (int i = 0; i < MINIMUM(reader->field_count, reader->columns.count); i++)
        if (is_word(reader->fields[i], reader->columns.items[i].name))
            return true;
    return false;
}

static bool has_digit(Value text) {
    for (uint32_t i = 0; i < text.length; i++)
        if (text.bytes[i] >= '0' && text.bytes[i] <= '9')
            return true;
    return false;
}

static bool has_one_value(const CopyReader *reader) {
    for (int i = 1; i < MINIMUM(reader->field_count, reader->columns.count); i++)
        if (reader->fields[i].length)
            return false;
    return reader->columns.count > 1 && reader->field_count <= reader->columns.count;
}

static const char *guess_titles(const CopyReader *reader) {
    bool has_header = reader->options->header != HEADER_NONE;
    if (reader->record_number > 1 && reader->column && is_word(reader->field, reader->column->name))
        return "The column titles seem to be on this line, and HEADER skips only the first. Remove "
               "what is above them.";
    if (reader->record_number != 1)
        return NULL;
    if (has_one_value(reader) && !consists_of(reader->fields[0], "0123456789+-."))
        return "If the first line is the sheet's title, remove it. The option HEADER skips one "
               "line.";
    if (!has_header && (names_a_column(reader) || (reader->column && !has_digit(reader->line))))
        return "If the first line holds the column titles, add the option HEADER.";
    return NULL;
}

static bool has_title_out_of_place(const CopyReader *reader) {
    const char *next = reader->header.bytes, *end = next + reader->header.length;
    for (int place = 0; next < end; place++) {
        const char *separator = memchr(next, reader->options->delimiter, (size_t)(end - next));
        Value title = value_bytes(next, (size_t)((separator ? separator : end) - next));
        if (title.length >= 2 && title.bytes[0] == reader->options->quote)
            title = value_bytes(title.bytes + 1, title.length - 2);
        for (int i = 0; i < reader->columns.count; i++)
            if (i != place && is_word(title, reader->columns.items[i].name))
                return true;
        next = separator ? separator + 1 : end;
    }
    return false;
}

static const char *guess_from_header(const CopyReader *reader) {
    if (reader->header.length == 0)
        return NULL;
    int count = count_fields(reader->header, reader->options->delimiter);
    if (count == 1 && reader->field_count == 1 && reader->columns.count > 1)
        return "If the file starts with titles or comments, remove them. HEADER skips one line.";
    if (count != reader->columns.count && count == reader->field_count)
        return error_format("The file has %d columns, and COPY expects %d. List the file's columns "
                            "after the table's name; the table must have them all.",
                            count, reader->columns.count);
    if (has_title_out_of_place(reader))
        return "The header has the columns in another order, and COPY goes by position. List them "
               "in the file's order after the table's name.";
    return NULL;
}

static const char *guess_from_field(const CopyReader *reader) {
    const CopyOptions *options = reader->options;
    Value field = reader->field;
    if (!reader->column)
        return NULL;
    if (options->format == COPY_TEXT && starts_with(field, "\""))
        return "Quotes are data in the text format. Add the option FORMAT csv.";
    if (field.length == 0)
        return options->format == COPY_CSV && options->null_text.length == 0
                   ? "An empty field in quotes is not null, unless the option FORCE_NULL names "
                     "its column."
                   : "To read an empty field as null, add the option NULL ''.";
    if (is_word(field, "null") || is_word(field, "na") || is_word(field, "n/a") ||
        is_word(field, "#n/a"))
        return error_format("If this stands for a missing value, add the option NULL '%.*s'.",
                            (int)field.length, field.bytes);
    if (reader->column->type->category == CATEGORY_NUMERIC &&
        memchr(field.bytes, ',', field.length) && consists_of(field, "0123456789+-., "))
        return "Numbers must have a full stop as their decimal point, and nothing between their "
               "thousands.";
    return NULL;
}

static const char *guess_extra_separator(const CopyReader *reader) {
    if (reader->field_count <= reader->columns.count)
        return NULL;
    if (reader->fields[reader->columns.count].length == 0)
        return "The line has an empty field after the last column. Remove the separator before it.";
    return NULL;
}

const char *copy_reader_hint(const CopyReader *reader, const Error *error) {
    static const char *(*const guesses[])(const CopyReader *) = {
        guess_separator,       guess_empty_line,  guess_titles,
        guess_extra_separator, guess_from_header, guess_from_field,
    };
    bool is_data_exception = strncmp(error->sqlstate, SQLSTATE_DATA_EXCEPTION, 2) == 0;
    if (reader->options->format == COPY_BINARY || !is_data_exception)
        return NULL;
    if (reader->line.is_null)
        return strcmp(error->sqlstate, SQLSTATE_CHARACTER_NOT_IN_REPERTOIRE) == 0
                   ? guess_encoding(reader)
                   : NULL;
    const char *hint = NULL;
    for (size_t i = 0; !hint && reader->field_count > 0 && i < COUNT_OF(guesses); i++)
        hint = guesses[i](reader);
    return hint;
}
