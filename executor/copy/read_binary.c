/* executor/copy/read_binary.c: the binary format, whose numbers are big-endian.
 *
 *   | signature | flags: 4 | length: 4, extension | rows | -1: 2 |
 *   a row: | field count: 2 | for each, a length: 4, which is -1 for null, and the bytes | */
#include "executor/copy/reader.h"

enum { FLAG_WITH_OIDS = 1 << 16, CRITICAL_FLAGS_SHIFT = 16 };

static _Noreturn void raise_bad_format(const char *message) {
    raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT, "%s", message);
}

/* They last until the next call. */
static const char *take_bytes(CopyStream *stream, size_t length, const char *complaint) {
    if (!copy_stream_await(stream, length))
        raise_bad_format(complaint);
    const char *bytes = copy_stream_bytes(stream);
    stream->taken += length;
    return bytes;
}

static int32_t take_int32(CopyStream *stream, const char *complaint) {
    return (int32_t)read_big_endian(take_bytes(stream, 4, complaint), 4);
}

void copy_binary_start(CopyReader *reader) {
    static const char unrecognized[] = "COPY file signature not recognized";
    static const char no_length[] = "invalid COPY file header (missing length)";
    CopyStream *stream = reader->stream;
    if (memcmp(take_bytes(stream, sizeof COPY_SIGNATURE, unrecognized), COPY_SIGNATURE,
               sizeof COPY_SIGNATURE) != 0)
        raise_bad_format(unrecognized);
    uint32_t flags = (uint32_t)take_int32(stream, "invalid COPY file header (missing flags)");
    if (flags & FLAG_WITH_OIDS)
        raise_bad_format("invalid COPY file header (WITH OIDS)");
    if (flags >> CRITICAL_FLAGS_SHIFT)
        raise_bad_format("unrecognized critical flags in COPY file header");
    int32_t extension_length = take_int32(stream, no_length);
    if (extension_length < 0)
        raise_bad_format(no_length);
    take_bytes(stream, (size_t)extension_length, "invalid COPY file header (wrong length)");
}

static Value take_field(const CopyReader *reader, const CopyColumn *column) {
    static const char cut_short[] = "unexpected EOF in COPY data";
    int32_t length = take_int32(reader->stream, cut_short);
    if (length == -1)
        return value_null();
    if (length < 0)
        raise_bad_format("invalid field size");
    if (!column->type->methods->from_binary)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "no binary input function available for type %s",
                    column->type->sql_name);
    const char *bytes = take_bytes(reader->stream, (size_t)length, cut_short);
    Conversion conversion = {column->type, reader->row_arena, reader->environment};
    Value value = column->type->methods->from_binary(&conversion, bytes, (size_t)length);
    /* It may borrow from the stream, whose bytes move when the next field arrives. */
    return value_copy(reader->row_arena, copy_column_fit(column, &conversion, value));
}

bool copy_binary_read_row(CopyReader *reader, Value *values) {
    reader->line_number++;
    if (!copy_stream_await(reader->stream, 1))
        return false;
    int16_t field_count =
        (int16_t)read_big_endian(take_bytes(reader->stream, 2, "unexpected EOF in COPY data"), 2);
    if (field_count == -1) {
        if (copy_stream_await(reader->stream, 1))
            raise_bad_format("received copy data after EOF marker");
        return false;
    }
    if (field_count != reader->columns.count)
        raise_error(SQLSTATE_BAD_COPY_FILE_FORMAT, "row field count is %d, expected %d",
                    field_count, reader->columns.count);
    for (int i = 0; i < field_count; i++) {
        reader->column = &reader->columns.items[i];
        values[i] = take_field(reader, reader->column);
    }
    reader->column = NULL;
    return true;
}
