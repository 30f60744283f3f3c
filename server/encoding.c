#include "server/encoding.h"

#include "server/wire.h"

/* The version byte of jsonb is ASCII, so it passes through like the text behind it. */
static bool is_textual(const Type *type) {
    type = type_base(type);
    if (type->category == CATEGORY_ARRAY && type->element)
        return is_textual(type->element);
    if (type->kind == KIND_COMPOSITE || type->oid == TYPE_RECORD)
        raise_unsupported(0, "the binary form of a record with a client encoding other than UTF8");
    return type->category == CATEGORY_STRING || type->category == CATEGORY_ENUM ||
           type->category == CATEGORY_UNKNOWN || type->oid == TYPE_JSON || type->oid == TYPE_JSONB;
}

typedef void (*AppendText)(Arena *, Encoding, const char *text, size_t length, Buffer *out);

static void append_imported(Arena *arena, Encoding encoding, const char *text, size_t length,
                            Buffer *out) {
    text = encoding_import(arena, encoding, text, &length);
    buffer_append(out, text, length);
}

static void append_exported(Arena *arena UNUSED, Encoding encoding, const char *text, size_t length,
                            Buffer *out) {
    buffer_append(out, text, length);
    encoding_export(encoding, out, out->length - length);
}

/* An array is a count of dimensions, two more words, two words for each dimension, and then each
 * element after its length. */
static Buffer convert_binary(Arena *arena, Encoding encoding, const Type *type, Message form,
                             AppendText append) {
    Buffer out = {.arena = arena};
    const char *start = form.next;
    if (type_base(type)->category != CATEGORY_ARRAY) {
        append(arena, encoding, start, (size_t)(form.end - start), &out);
        return out;
    }
    message_bytes(&form, 8 + 8 * (size_t)(uint32_t)message_int32(&form));
    buffer_append(&out, start, (size_t)(form.next - start));
    while (form.next < form.end) {
        int32_t length = message_int32(&form);
        buffer_append_big_endian(&out, (uint32_t)length, 4);
        if (length <= 0)
            continue;
        size_t offset = out.length;
        append(arena, encoding, message_bytes(&form, (size_t)length), (size_t)length, &out);
        patch_length(&out, offset - 4, out.length - offset);
    }
    return out;
}

const char *encoding_import_binary(Arena *arena, Encoding encoding, const Type *type,
                                   const char *bytes, size_t *length) {
    if (!is_textual(type))
        return bytes;
    Message form = {.next = bytes, .end = bytes + *length};
    Buffer converted = convert_binary(arena, encoding, type, form, append_imported);
    *length = converted.length;
    return buffer_string(&converted);
}

void encoding_export_binary(Arena *arena, Encoding encoding, const Type *type, Buffer *buffer,
                            size_t offset) {
    if (buffer->length == offset || !is_textual(type))
        return;
    Message form = {.next = buffer->bytes + offset, .end = buffer->bytes + buffer->length};
    Buffer converted = convert_binary(arena, encoding, type, form, append_exported);
    buffer->length = offset;
    buffer_append(buffer, converted.bytes, converted.length);
}
