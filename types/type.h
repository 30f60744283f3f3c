/* types/type.h: what a type is, and how to find one.
 *
 * A Type lives as long as the process, so two types are the same if their pointers are. A composite
 * type whose fields are altered becomes another Type with the same oid. */
#pragma once
#include "base/settings.h"
#include "types/type_oids.h"
#include "types/value.h"

/* A typmod is a type's modifier, such as a length, as PostgreSQL packs it. */
enum { NO_TYPMOD = -1 };

typedef struct Type Type;
struct Conversion;

/* What a value's meaning may depend on, besides the value. */
typedef struct Environment {
    const Settings *settings;
    int64_t transaction_time, statement_time; /* As timestamptz. */
    struct Session *session;                  /* Only the executor looks inside. */
    /* Casts a value or a null from a domain's base type to the domain, or raises. It is NULL where
     * values have been checked before, as in recovery. */
    Value (*fit_to_domain)(const struct Conversion *, Value);
} Environment;

/* The circumstances of a conversion to or from the text or binary form. */
typedef struct Conversion {
    const Type *type;
    Arena *arena; /* For the result, and for scratch. */
    const Environment *environment;
} Conversion;

/* The letters are those of pg_type.typtype and pg_type.typcategory. */
typedef enum TypeKind {
    KIND_BASE = 'b',
    KIND_COMPOSITE = 'c',
    KIND_DOMAIN = 'd',
    KIND_ENUM = 'e',
    KIND_PSEUDO = 'p',
} TypeKind;

typedef enum TypeCategory {
    CATEGORY_ARRAY = 'A',
    CATEGORY_BOOLEAN = 'B',
    CATEGORY_COMPOSITE = 'C',
    CATEGORY_DATETIME = 'D',
    CATEGORY_ENUM = 'E',
    CATEGORY_NETWORK = 'I',
    CATEGORY_NUMERIC = 'N',
    CATEGORY_PSEUDO = 'P',
    CATEGORY_STRING = 'S',
    CATEGORY_TIMESPAN = 'T',
    CATEGORY_USER = 'U',
    CATEGORY_BITS = 'V',
    CATEGORY_UNKNOWN = 'X',
    CATEGORY_INTERNAL = 'Z',
} TypeCategory;

/* No method ever sees a null. */
typedef struct TypeMethods {
    /* The text is valid UTF-8 with no terminator, and the result may borrow from it. */
    Value (*from_text)(const Conversion *, const char *text, size_t length);
    void (*to_text)(const Conversion *, Value, Buffer *out);
    Value (*from_binary)(const Conversion *, const char *bytes, size_t length);
    void (*to_binary)(const Conversion *, Value, Buffer *out);

    /* Both NULL if the type has no order. Keys serve indexes, sorts and hashing alike: memcmp on
     * them agrees with compare, equal values have the same key, and no key is a prefix of
     * another. Types that share the append_key function can search each other's indexes. */
    int (*compare)(const Type *, Value, Value);
    void (*append_key)(const Type *, Value, Buffer *out);

    /* All NULL if the type takes no modifier. pack_typmod checks what was written in parentheses,
     * and apply_typmod rounds, pads or cuts a value to fit. */
    int32_t (*pack_typmod)(const Type *, const int32_t *modifiers, int count);
    Value (*apply_typmod)(const Conversion *, Value, int32_t typmod, bool is_explicit_cast);
    void (*format_with_typmod)(const Type *, int32_t typmod, Buffer *out); /* The whole name. */
} TypeMethods;

struct Type {
    Oid oid;
    const char *name;     /* As in pg_type: int4. */
    const char *sql_name; /* As in messages: integer. */
    Representation representation;
    int16_t size; /* pg_type.typlen. A number takes this many bytes in a stored row. */
    TypeKind kind;
    TypeCategory category;
    bool is_preferred;
    const TypeMethods *methods;
    const Type *element; /* Of an array. */
    const Type *array;   /* Of anything that can be an element. */
    const Type *base;    /* Of a domain, whose representation and methods are the base's. */
    const void *details; /* An enum's labels, a composite's fields, or a domain's base typmod. */
};

/* Built-in types only; NULL if there is none. */
const Type *type_by_oid(Oid oid);
const Type *type_by_name(const char *name);
const Type *type_at(int index); /* To list them: NULL after the last. */

/* Looks through domains. */
static inline const Type *type_base(const Type *type) {
    while (type->base)
        type = type->base;
    return type;
}

/* Whether compare and append_key work, which for a container depends on its contents. */
bool type_has_order(const Type *type);

/* The name as format_type prints it, such as "character varying(20)[]". */
const char *type_format(Arena *arena, const Type *type, int32_t typmod);

/* Short ways to call the methods. The value must not be null. */
Value value_from_text(Arena *, const Environment *, const Type *, const char *text, size_t length);
char *value_to_text(Arena *, const Environment *, const Type *, Value);

/* Not int2vector or oidvector, which have elements too, and which arrays hold whole. */
static inline bool type_is_array(const Type *type) {
    return type->element && type->element->array == type;
}

static inline bool type_is_record(const Type *type) {
    return type_base(type)->kind == KIND_COMPOSITE || type->oid == TYPE_RECORD;
}
