#include "storage/key.h"

void key_append_column(Buffer *key, const Type *type, Value value, KeyOrder order) {
    if (value.is_null) {
        buffer_append_byte(key, order.has_nulls_first ? KEY_NULL_FIRST : KEY_NULL_LAST);
        return;
    }
    buffer_append_byte(key, KEY_NOT_NULL);
    size_t start = key->length;
    type->methods->append_key(type, value, key);
    if (order.is_descending)
        for (size_t i = start; i < key->length; i++)
            key->bytes[i] = (char)~key->bytes[i];
}
