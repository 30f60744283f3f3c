/* catalog/fields.h: a description of each class's struct, which drives copying and encoding.
 *
 * A member that has no Field is storage or is derived: a copy shares it, and an encoding omits it.
 */
#pragma once
#include "catalog/object.h"

typedef enum FieldKind {
    FIELD_NUMBER, /* Any integer, bool, enum or double. */
    FIELD_STRING,
    FIELD_TYPE,
    FIELD_MISSING_VALUE, /* A Column's. It comes after the column's type. */
    FIELD_ARRAY,         /* A pointer to structs, with an int that counts them. */
} FieldKind;

/* Each table of these ends with a zero. */
typedef struct Field {
    int number; /* Identifies it on disk, so it never changes and is never reused. */
    FieldKind kind;
    size_t offset, size; /* An array's size is that of one element. */
    size_t count_offset;
    const struct Field *members;
} Field;

typedef struct ClassLayout {
    const char *name;
    size_t size;
    const Field *fields; /* Those beyond object_fields. */
} ClassLayout;

extern const Field object_fields[];
extern const ClassLayout class_layouts[CLASS_COUNT];

/* Replaces each pointer in the struct with one to a copy in the arena. */
void fields_copy_deeply(Arena *arena, const Field *fields, void *structure);

typedef void (*TypeVisitor)(const Type **member, const void *argument);
void fields_visit_types(const Field *fields, void *structure, TypeVisitor visit,
                        const void *argument);
