#include "executor/session/shape.h"

ResultShape shape_copy(Arena *arena, const ResultShape *shape) {
    ResultColumn *columns =
        arena_copy(arena, shape->columns, (size_t)shape->column_count * sizeof *columns);
    for (int i = 0; i < shape->column_count; i++)
        columns[i].name = arena_copy_string(arena, columns[i].name);
    return (ResultShape){.columns = columns, .column_count = shape->column_count};
}

static bool is_same_column(const ResultColumn *one, const ResultColumn *other) {
    /* A user's type may have changed its fields, and a column definition list's is made anew. */
    bool is_same_type = one->type == other->type ||
                        (one->type->oid == TYPE_RECORD && other->type->oid == TYPE_RECORD);
    return is_same_type && one->typmod == other->typmod && strcmp(one->name, other->name) == 0;
}

void shape_require_same(const ResultShape *described, const ResultShape *actual) {
    bool is_same = described->column_count == actual->column_count;
    for (int i = 0; is_same && i < actual->column_count; i++)
        is_same = is_same_column(&described->columns[i], &actual->columns[i]);
    /* Drivers prepare the statement anew when they see this routine. */
    if (!is_same)
        error_raise(&(Error){.sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                             .message = "cached plan must not change result type",
                             .routine = "RevalidateCachedQuery"});
}

void shape_use_format(Arena *arena, ResultShape *shape, Format format) {
    shape->formats = NULL;
    if (format == FORMAT_TEXT)
        return;
    Format *formats = ARENA_ARRAY(arena, Format, shape->column_count);
    for (int i = 0; i < shape->column_count; i++)
        formats[i] = format;
    shape->formats = formats;
}

RecordFields shape_fields(Arena *arena, const ResultShape *shape) {
    const Type **types = ARENA_ARRAY(arena, const Type *, shape->column_count);
    const char **names = ARENA_ARRAY(arena, const char *, shape->column_count);
    for (int i = 0; i < shape->column_count; i++) {
        types[i] = shape->columns[i].type;
        names[i] = shape->columns[i].name;
    }
    return (RecordFields){shape->column_count, types, names};
}
