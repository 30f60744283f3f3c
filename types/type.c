#include "types/type.h"

#include "types/record.h"

bool type_has_order(const Type *type) {
    type = type_base(type);
    if (type->element)
        return type_has_order(type->element);
    if (type->kind == KIND_COMPOSITE) {
        const RecordFields *fields = type->details;
        for (int i = 0; i < fields->count; i++)
            if (!type_has_order(fields->types[i]))
                return false;
    }
    return type->methods->compare != NULL;
}

const char *type_format(Arena *arena, const Type *type, int32_t typmod) {
    if (type_is_array(type))
        return arena_format(arena, "%s[]", type_format(arena, type->element, typmod));
    if (typmod < 0 || type->base || type->element || !type->methods->format_with_typmod)
        return type->sql_name;
    Buffer name = {.arena = arena};
    type->methods->format_with_typmod(type, typmod, &name);
    return buffer_string(&name);
}

Value value_from_text(Arena *arena, const Environment *environment, const Type *type,
                      const char *text, size_t length) {
    type = type_base(type);
    return type->methods->from_text(&(Conversion){type, arena, environment}, text, length);
}

char *value_to_text(Arena *arena, const Environment *environment, const Type *type, Value value) {
    Buffer text = {.arena = arena};
    type = type_base(type);
    type->methods->to_text(&(Conversion){type, arena, environment}, value, &text);
    return buffer_string(&text);
}
