/* executor/copy/lines.c: cuts text and CSV data into lines, however its pieces arrive.
 *
 * Every encoding keeps ASCII's bytes to itself, so a line is found first and converted after. */
#include "base/encoding.h"
#include "base/utf8.h"
#include "executor/copy/reader.h"

enum { END_OF_INPUT = -1 };

/* Offsets count from the start of the line. */
static int peek(CopyReader *reader, size_t offset) {
    if (offset >= copy_stream_length(reader->stream) &&
        !copy_stream_await(reader->stream, offset + 1))
        return END_OF_INPUT;
    return (uint8_t)copy_stream_bytes(reader->stream)[offset];
}

void copy_lines_start(CopyReader *reader) {
    const CopyOptions *options = reader->options;
    reader->is_special['\n'] = reader->is_special['\r'] = true;
    if (options->format == COPY_CSV)
        reader->is_special[(uint8_t)options->quote] = reader->is_special[(uint8_t)options->escape] =
            true;
    else
        reader->is_special['\\'] = true;
    if (!encoding_converts(options->encoding) && peek(reader, 0) == 0xEF &&
        peek(reader, 1) == 0xBB && peek(reader, 2) == 0xBF)
        reader->stream->taken += 3; /* A byte-order mark. */
}

static size_t skip_ordinary_bytes(CopyReader *reader, size_t offset) {
    do {
        const uint8_t *bytes = (const uint8_t *)copy_stream_bytes(reader->stream);
        for (size_t length = copy_stream_length(reader->stream); offset < length; offset++)
            if (reader->is_special[bytes[offset]])
                return offset;
    } while (copy_stream_await(reader->stream, offset + 1));
    return offset;
}

static LineEnd line_end_at(CopyReader *reader, size_t offset) {
    int byte = peek(reader, offset);
    if (byte != '\r')
        return byte == '\n' ? LINE_END_LF : LINE_END_UNKNOWN;
    bool is_pair = reader->line_end != LINE_END_CR && peek(reader, offset + 1) == '\n';
    return is_pair ? LINE_END_CRLF : LINE_END_CR;
}

static bool suits_earlier_lines(const CopyReader *reader, LineEnd end) {
    return reader->line_end == LINE_END_UNKNOWN || reader->line_end == end;
}

/* A line end of another style is more likely data that somebody forgot to escape. */
static _Noreturn void raise_stray_line_end(const CopyReader *reader, LineEnd end) {
    bool is_csv = reader->options->format == COPY_CSV;
    const char *name = end == LINE_END_LF ? "newline" : "carriage return";
    error_raise(&(Error){
        .sqlstate = SQLSTATE_BAD_COPY_FILE_FORMAT,
        .message = error_format("%s %s found in data", is_csv ? "unquoted" : "literal", name),
        .hint = is_csv ? error_format("Use quoted CSV field to represent %s.", name)
                       : error_format("Use \"\\%c\" to represent %s.",
                                      end == LINE_END_LF ? 'n' : 'r', name),
    });
}

/* Whether `\.` ends the data here. In CSV, unlike text, it may also be ordinary data. */
static bool is_end_marker(CopyReader *reader, size_t offset) {
    if (peek(reader, offset) != '\\' || peek(reader, offset + 1) != '.')
        return false;
    LineEnd end = line_end_at(reader, offset + 2);
    if (end == LINE_END_UNKNOWN && reader->options->format == COPY_CSV)
        return false;
    if (end == LINE_END_UNKNOWN && peek(reader, offset + 2) != END_OF_INPUT)
        raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT, "end-of-copy marker corrupt");
    if (end != LINE_END_UNKNOWN && !suits_earlier_lines(reader, end))
        raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT,
                    "end-of-copy marker does not match previous newline style");
    reader->has_seen_end_marker = true;
    return true;
}

static size_t measure_text_line(CopyReader *reader) {
    size_t offset = skip_ordinary_bytes(reader, 0);
    while (peek(reader, offset) == '\\' && !is_end_marker(reader, offset)) {
        offset += peek(reader, offset + 1) == END_OF_INPUT ? 1 : 2;
        offset = skip_ordinary_bytes(reader, offset);
    }
    return offset;
}

static size_t measure_csv_line(CopyReader *reader) {
    int quote = (uint8_t)reader->options->quote, escape = (uint8_t)reader->options->escape;
    bool is_quoted = false;
    if (is_end_marker(reader, 0))
        return 0;
    for (size_t offset = 0;; offset++) {
        offset = skip_ordinary_bytes(reader, offset);
        int byte = peek(reader, offset);
        if (byte == END_OF_INPUT || (!is_quoted && (byte == '\n' || byte == '\r')))
            return offset;
        if (byte == quote)
            is_quoted = !is_quoted;
        else if (byte == (reader->line_end == LINE_END_CR ? '\r' : '\n'))
            reader->line_number++;
        else if (is_quoted && byte == escape &&
                 (peek(reader, offset + 1) == quote || peek(reader, offset + 1) == escape))
            offset++;
    }
}

/* Returns how many bytes it takes. */
static size_t check_line_end(CopyReader *reader, size_t offset) {
    LineEnd end = line_end_at(reader, offset);
    if (end == LINE_END_UNKNOWN)
        return 0;
    if (!suits_earlier_lines(reader, end))
        raise_stray_line_end(reader, end);
    reader->line_end = end;
    return end == LINE_END_CRLF ? 2 : 1;
}

bool copy_lines_next(CopyReader *reader) {
    reader->line = value_null();
    if (reader->has_seen_end_marker)
        return false;
    reader->line_number++;
    reader->record_number++;
    size_t length =
        reader->options->format == COPY_CSV ? measure_csv_line(reader) : measure_text_line(reader);
    size_t taken = length + check_line_end(reader, length);
    if (taken == 0)
        return false;
    const char *text = copy_stream_bytes(reader->stream);
    if (encoding_converts(reader->options->encoding))
        text = encoding_import(reader->row_arena, reader->options->encoding, text, &length);
    utf8_validate(text, length);
    reader->stream->taken += taken;
    reader->line = value_bytes(text, length);
    return true;
}
