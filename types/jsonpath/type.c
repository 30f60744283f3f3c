/* The type jsonpath and its outer forms. */
#include "base/utf8.h"
#include "types/builtin_types.h"
#include "types/jsonpath/path.h"
#include "types/registry.h"
#include "types/support.h"

enum { JSONPATH_BINARY_VERSION = 1 };

static Value jsonpath_input(const Conversion *conversion, const char *text, size_t length) {
    Path path = path_parse(conversion->arena, value_bytes(text, length));
    Buffer normal = {conversion->arena};
    path_print(&path, &normal);
    return value_from_buffer(&normal);
}

static Value jsonpath_receive(const Conversion *conversion, const char *bytes, size_t length) {
    if (!length || *bytes != JSONPATH_BINARY_VERSION)
        raise_error(SQLSTATE_INVALID_BINARY_REPRESENTATION, "unsupported jsonpath version number");
    utf8_validate(bytes + 1, length - 1);
    return jsonpath_input(conversion, bytes + 1, length - 1);
}

static void jsonpath_send(const Conversion *conversion, Value path, Buffer *out) {
    buffer_append_byte(out, JSONPATH_BINARY_VERSION);
    bytes_append(conversion, path, out);
}

static const TypeMethods jsonpath_methods = {jsonpath_input, bytes_append, jsonpath_receive,
                                             jsonpath_send};

const Type type_jsonpath = {
    .oid = TYPE_JSONPATH,
    .name = "jsonpath",
    .sql_name = "jsonpath",
    .representation = AS_BYTES,
    .size = -1,
    .kind = KIND_BASE,
    .category = CATEGORY_USER,
    .methods = &jsonpath_methods,
    .array = &type_jsonpath_array,
};
const Type type_jsonpath_array =
    ARRAY_TYPE(TYPE_JSONPATH_ARRAY, "_jsonpath", "jsonpath[]", &type_jsonpath);

static const Type *const types[] = {&type_jsonpath, &type_jsonpath_array, NULL};

const Family jsonpath_family = {types};
