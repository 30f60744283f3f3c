#include "catalog/encoding.h"

#include "catalog/fields.h"

/* Sets a byte aside for the block's length, and returns where its contents start. */
static size_t open_block(Buffer *out) {
    buffer_append_byte(out, 0);
    return out->length;
}

static void close_long_block(Buffer *out, size_t start) {
    size_t length = out->length - start;
    buffer_append_varint(out, length);
    char prefix[10];
    size_t prefix_length = out->length - start - length;
    memcpy(prefix, out->bytes + start + length, prefix_length);
    memmove(out->bytes + start - 1 + prefix_length, out->bytes + start, length);
    memcpy(out->bytes + start - 1, prefix, prefix_length);
    out->length--;
}

static inline void close_block(Buffer *out, size_t start) {
    if (out->length - start < 0x80)
        out->bytes[start - 1] = (char)(out->length - start);
    else
        close_long_block(out, start);
}

static inline uint64_t load_number(const void *member, size_t size) {
    assert(size == 1 || size == 4 || size == 8);
    if (size == 1)
        return *(const uint8_t *)member;
    if (size == 4)
        return *(const uint32_t *)member;
    uint64_t wide;
    memcpy(&wide, member, sizeof wide);
    return wide;
}

static void store_number(void *member, size_t size, uint64_t number) {
    if (size == 1)
        *(uint8_t *)member = (uint8_t)number;
    else if (size == 4)
        *(uint32_t *)member = (uint32_t)number;
    else
        memcpy(member, &number, sizeof number);
}

static bool is_left_out(const Field *field, const void *member) {
    if (field->kind == FIELD_NUMBER)
        return load_number(member, field->size) == 0;
    if (field->kind == FIELD_MISSING_VALUE)
        return ((const Value *)member)->is_null;
    return *(void *const *)member == NULL;
}

static void encode_struct(const Field *fields, const char *structure, Buffer *out);

static void encode_member(const Field *field, const char *structure, Buffer *out) {
    const void *member = structure + field->offset;
    switch (field->kind) {
    case FIELD_NUMBER:
        buffer_append_big_endian(out, load_number(member, field->size), (int)field->size);
        break;
    case FIELD_STRING:
        buffer_append_string(out, *(const char *const *)member);
        break;
    case FIELD_TYPE:
        buffer_append_big_endian(out, (*(const Type *const *)member)->oid, sizeof(Oid));
        break;
    case FIELD_MISSING_VALUE: {
        const Column *column = (const Column *)structure;
        if (column->type->representation == AS_BYTES)
            buffer_append(out, column->missing_value.bytes, column->missing_value.length);
        else
            buffer_append_big_endian(out, (uint64_t)column->missing_value.integer, 8);
        break;
    }
    case FIELD_ARRAY:
        for (int i = 0; i < *(const int *)(structure + field->count_offset); i++)
            encode_struct(field->members, *(char *const *)member + (size_t)i * field->size, out);
        break;
    }
}

static void encode_struct(const Field *fields, const char *structure, Buffer *out) {
    size_t struct_start = open_block(out);
    for (const Field *field = fields; field->number; field++) {
        if (is_left_out(field, structure + field->offset))
            continue;
        buffer_append_varint(out, (size_t)field->number);
        size_t start = open_block(out);
        encode_member(field, structure, out);
        close_block(out, start);
    }
    close_block(out, struct_start);
}

void object_encode(const Object *object, Buffer *out) {
    buffer_append_byte(out, (int)object->class);
    encode_struct(object_fields, (const char *)object, out);
    encode_struct(class_layouts[object->class].fields, (const char *)object, out);
}

typedef struct Decoder {
    Arena *arena;
    const CatalogView *view;
    List *wanted_types; /* If set, types are listed here and not looked up. */
} Decoder;

typedef struct Block {
    const char *bytes;
    size_t length;
} Block;

static void require(bool condition, const char *fault) {
    if (!condition)
        raise_error(SQLSTATE_DATA_CORRUPTED, "invalid catalog object: %s", fault);
}

static inline size_t take_count(Block *block) {
    uint64_t count;
    const char *end = block->bytes + block->length;
    require(read_varint(&block->bytes, end, &count), "a length is cut short or too large");
    block->length = (size_t)(end - block->bytes);
    return count;
}

static inline Block take_block(Block *outer) {
    size_t length = take_count(outer);
    require(length <= outer->length, "a block runs past its end");
    Block block = {outer->bytes, length};
    outer->bytes += length;
    outer->length -= length;
    return block;
}

static uint64_t number_in(Block block, size_t size) {
    require(block.length == size, "a number has the wrong size");
    return read_big_endian(block.bytes, (int)size);
}

static void decode_struct(const Decoder *decoder, const Field *fields, Block block,
                          char *structure);

static void decode_array(const Decoder *decoder, const Field *field, Block block, char *structure) {
    int count = 0, *stored_count = (int *)(structure + field->count_offset);
    for (Block rest = block; rest.length; count++)
        take_block(&rest);
    require(!*stored_count || *stored_count == count, "parallel arrays differ in length");
    char *elements = arena_zeroed(decoder->arena, (size_t)count * field->size);
    for (int i = 0; i < count; i++)
        decode_struct(decoder, field->members, take_block(&block),
                      elements + (size_t)i * field->size);
    *(char **)(structure + field->offset) = elements;
    *stored_count = count;
}

static void decode_member(const Decoder *decoder, const Field *field, Block block,
                          char *structure) {
    void *member = structure + field->offset;
    switch (field->kind) {
    case FIELD_NUMBER:
        store_number(member, field->size, number_in(block, field->size));
        break;
    case FIELD_STRING:
        *(char **)member = arena_copy_text(decoder->arena, block.bytes, block.length);
        break;
    case FIELD_TYPE: {
        Oid oid = (Oid)number_in(block, sizeof(Oid));
        if (decoder->wanted_types) {
            list_append(decoder->arena, decoder->wanted_types,
                        arena_copy(decoder->arena, &oid, sizeof oid));
            break;
        }
        const Type *type = catalog_find_type(decoder->view, oid);
        require(type, "a type is unknown");
        *(const Type **)member = type;
        break;
    }
    case FIELD_MISSING_VALUE: {
        Column *column = (Column *)structure;
        if (decoder->wanted_types)
            break;
        require(column->type, "a value has no type");
        column->missing_value =
            column->type->representation == AS_BYTES
                ? value_copy(decoder->arena, value_bytes(block.bytes, block.length))
                : value_integer((int64_t)number_in(block, 8));
        break;
    }
    case FIELD_ARRAY:
        decode_array(decoder, field, block, structure);
        break;
    }
}

static void decode_struct(const Decoder *decoder, const Field *fields, Block block,
                          char *structure) {
    for (const Field *field = fields; field->number; field++)
        if (field->kind == FIELD_MISSING_VALUE)
            *(Value *)(structure + field->offset) = value_null();
    while (block.length) {
        size_t number = take_count(&block);
        const Field *field = fields;
        while (field->number && (size_t)field->number != number)
            field++;
        require(field->number, "a field is unknown");
        decode_member(decoder, field, take_block(&block), structure);
    }
}

static Object *decode_object(Decoder decoder, const char *bytes, size_t length) {
    Arena *arena = decoder.arena;
    Block rest = {bytes, length};
    size_t class = take_count(&rest);
    require(class < CLASS_COUNT, "its class is unknown");
    Object *object = arena_zeroed(arena, class_layouts[class].size);
    object->class = (ObjectClass) class;
    object->arena = arena;
    decode_struct(&decoder, object_fields, take_block(&rest), (char *)object);
    decode_struct(&decoder, class_layouts[class].fields, take_block(&rest), (char *)object);
    require(!rest.length, "bytes follow its end");
    require(object->oid && object->name, "it has no oid or no name");
    return object;
}

Object *object_decode(Arena *arena, const CatalogView *view, const char *bytes, size_t length) {
    return decode_object((Decoder){arena, view}, bytes, length);
}

List object_decode_types(Arena *arena, const char *bytes, size_t length) {
    List oids = {0};
    decode_object((Decoder){arena, .wanted_types = &oids}, bytes, length);
    return oids;
}
