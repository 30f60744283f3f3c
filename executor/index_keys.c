#include "executor/index_keys.h"

#include "cc/increment.h"
#include "executor/print/print.h"
#include "parser/parser.h"

enum { STACK_COLUMNS = 48 };

typedef struct KeyPart {
    int column;
    const Formula *formula; /* In place of the column. */
    const Type *type;
    KeyOrder order;
} KeyPart;

/* All of it is in its own arena, because it outlives the catalog objects that it was made from. */
typedef struct IndexKeys {
    KeyMaker maker;
    Arena *arena;
    RowLayout layout;
    KeyPart *parts;
    int part_count;
    const Formula *predicate;
    bool has_equal_nulls;
    int *inputs; /* The columns that decide the key. */
    int input_count;
    int width; /* One more than the last of them. */
} IndexKeys;

static const Settings fixed_settings = {
    .search_path = "", .time_zone = "UTC", .extra_float_digits = 1};
const Environment fixed_environment = {.settings = &fixed_settings};

static inline Value *read_inputs(const IndexKeys *keys, const Version *version,
                                 Value stack[STACK_COLUMNS], Arena *arena) {
    Value *values = keys->width <= STACK_COLUMNS
                        ? stack
                        : arena_allocate(arena, (size_t)keys->width * sizeof *values);
    version_read(version, &keys->layout, keys->width, values);
    return values;
}

static inline Value part_value(const KeyPart *part, const Value *values, Arena *arena) {
    return part->formula ? formula_evaluate(part->formula, arena, &fixed_environment, values)
                         : values[part->column];
}

static KeyStatus make_key(const KeyMaker *maker, const Version *version, Buffer *key) {
    const IndexKeys *keys = (const IndexKeys *)maker;
    Value stack[STACK_COLUMNS];
    const Value *values = read_inputs(keys, version, stack, key->arena);
    if (keys->predicate &&
        !value_is_true(formula_evaluate(keys->predicate, key->arena, &fixed_environment, values)))
        return KEY_ABSENT;
    bool has_null = false;
    for (const KeyPart *part = keys->parts; part < keys->parts + keys->part_count; part++) {
        Value value = part_value(part, values, key->arena);
        has_null |= value.is_null;
        key_append_column(key, part->type, value, part->order);
    }
    return has_null && !keys->has_equal_nulls ? KEY_WITH_NULL : KEY_PRESENT;
}

static bool keys_may_differ(const KeyMaker *maker, const Version *one, const Version *other,
                            Arena *scratch) {
    const IndexKeys *keys = (const IndexKeys *)maker;
    Value one_stack[STACK_COLUMNS], other_stack[STACK_COLUMNS];
    const Value *left = read_inputs(keys, one, one_stack, scratch);
    const Value *right = read_inputs(keys, other, other_stack, scratch);
    for (int i = 0; i < keys->input_count; i++) {
        int column = keys->inputs[i];
        if (!value_is_identical(keys->layout.representations[column], left[column], right[column]))
            return true;
    }
    return false;
}

static void destroy_keys(KeyMaker *maker) {
    arena_destroy(((IndexKeys *)maker)->arena);
}

static void note_input(IndexKeys *keys, int column) {
    for (int i = 0; i < keys->input_count; i++)
        if (keys->inputs[i] == column)
            return;
    keys->inputs[keys->input_count++] = column;
    keys->width = MAXIMUM(keys->width, column + 1);
}

static Visit note_column(Expression *expression, void *keys) {
    if (expression->kind == EXPRESSION_SLOT && expression->column.source &&
        expression->column.index >= 0)
        note_input(keys, expression->column.index);
    return VISIT_ARGUMENTS;
}

static const Formula *build_formula(Session *session, IndexKeys *keys, const Table *table,
                                    const char *text, Clause clause) {
    FormulaRequest request = {.text = text, .clause = clause, .table = table};
    const Formula *formula = formula_build(session, keys->arena, &request);
    expression_walk(formula->expression, note_column, keys);
    keys->width = MAXIMUM(keys->width, formula->column_count);
    return formula;
}

static KeyMaker *create_key_maker(Session *session, const Table *table, const Index *index) {
    enum { TYPICAL_KEYS_BYTES = 256 };
    Arena *arena = arena_create();
    arena->next_chunk_bytes = TYPICAL_KEYS_BYTES;
    ErrorFrame frame = {arena_destroy_on_error, arena};
    error_frame_push(&frame);
    IndexKeys *keys = ARENA_NEW(arena, IndexKeys);
    *keys = (IndexKeys){
        .maker = {.make = make_key, .may_differ = keys_may_differ, .destroy = destroy_keys},
        .arena = arena,
        .parts = ARENA_ARRAY(arena, KeyPart, index->key_count),
        .part_count = index->key_count,
        .has_equal_nulls = index->has_equal_nulls,
        .inputs = ARENA_ARRAY(arena, int, table->column_count),
    };
    for (int i = 0; i < index->key_count; i++) {
        const IndexColumn *column = &index->columns[i];
        keys->parts[i] = (KeyPart){column->column, NULL, column->type, column->order};
        if (column->column >= 0)
            note_input(keys, column->column);
        else
            keys->parts[i].formula = build_formula(session, keys, table,
                                                   column->expanded_text ? column->expanded_text
                                                                         : column->expression_text,
                                                   CLAUSE_INDEX_EXPRESSION);
    }
    if (index->predicate_text)
        keys->predicate = build_formula(session, keys, table,
                                        index->expanded_predicate ? index->expanded_predicate
                                                                  : index->predicate_text,
                                        CLAUSE_INDEX_PREDICATE);
    keys->layout = layout_copy(arena, &table->layout, keys->width);
    error_frame_pop(&frame);
    return &keys->maker;
}

static const char *part_label(Session *session, Arena *arena, const Table *table,
                              const IndexColumn *column) {
    if (column->column >= 0)
        return quote_identifier(arena, table->columns[column->column].name);
    FormulaRequest request = {.text = column->expression_text,
                              .clause = CLAUSE_INDEX_EXPRESSION,
                              .table = table,
                              .binds_only = true};
    const Formula *formula = formula_build(session, arena, &request);
    const char *text =
        print_formula(session, arena, formula, (PrintOptions){.is_pretty = true, .table = table});
    const Expression *top = formula->expression;
    bool looks_like_call = text[strlen(text) - 1] == ')' && text[0] != '(' &&
                           (top->kind != EXPRESSION_CALL || !builtin_is_operator(top->builtin));
    return looks_like_call ? text : arena_format(arena, "(%s)", text);
}

static const char *describe(Session *session, Arena *arena, const Table *table, const Index *index,
                            const HeapIndex *storage, const Version *version) {
    const IndexKeys *keys = (const IndexKeys *)storage->key_maker;
    Value stack[STACK_COLUMNS];
    const Value *values = read_inputs(keys, version, stack, arena);
    Buffer text = {.arena = arena};
    for (int i = 0; i < keys->part_count; i++)
        buffer_format(&text, "%s%s", i ? ", " : "(",
                      part_label(session, arena, table, &index->columns[i]));
    for (int i = 0; i < keys->part_count; i++) {
        Value value = part_value(&keys->parts[i], values, arena);
        buffer_append_string(&text, i ? ", " : ")=(");
        buffer_append_string(&text, value.is_null ? "null"
                                                  : value_to_text(arena, &session->environment,
                                                                  keys->parts[i].type, value));
    }
    buffer_append_byte(&text, ')');
    return buffer_string(&text);
}

const char *index_describe_key(Session *session, Arena *arena, const Table *table,
                               const Index *index, const Version *version) {
    return describe(session, arena, table, index, index->storage, version);
}

HeapIndex *index_storage_attach(Session *session, const Table *table, const Index *index) {
    increments_fold(session->transaction);
    return heap_index_attach(table->store.heap, index->object.oid,
                             create_key_maker(session, table, index));
}

static void require_no_duplicate(Session *session, Arena *arena, const Table *table,
                                 const Index *index, HeapIndex *storage) {
    Snapshot present = {.time = TIMESTAMP_LATEST, .command = UINT32_MAX};
    Writer writer = {session->transaction, &table->store, &present, arena_create_child(arena)};
    Duplicate duplicate = unique_find_any_duplicate(&writer, storage);
    if (!duplicate.index)
        return;
    const char *key = describe(session, arena, table, index, storage, duplicate.version);
    error_raise(&(Error){
        .sqlstate = SQLSTATE_UNIQUE_VIOLATION,
        .message = error_format("could not create unique index \"%s\"", index->object.name),
        .detail = arena_format(arena, "Key %s is duplicated.", key),
        .schema = catalog_find(session->catalog, table->object.parent)->name,
        .table = table->object.name,
        .constraint = index->object.name,
    });
}

/* Enforcement comes before the check, so that no writer can slip a duplicate in behind it. */
void index_storage_fill(Session *session, Arena *arena, const Table *table, const Index *index,
                        HeapIndex *storage, UniquenessCheck check) {
    heap_index_fill(table->store.heap, storage, arena);
    atomic_store(&storage->enforces_uniqueness, index->is_unique && !index->is_deferrable);
    atomic_store(&storage->defers_uniqueness, index->is_unique && index->is_deferrable);
    if (index->is_unique && check == UNIQUENESS_CHECKED)
        require_no_duplicate(session, arena, table, index, storage);
}

typedef struct Attachment {
    Heap *heap;
    HeapIndex *storage;
} Attachment;

static void detach_after_error(Error *error UNUSED, void *argument) {
    const Attachment *attachment = argument;
    heap_index_detach(attachment->heap, attachment->storage);
}

HeapIndex *index_storage_build(Session *session, Arena *arena, const Table *table,
                               const Index *index, UniquenessCheck check) {
    Attachment attachment = {table->store.heap, index_storage_attach(session, table, index)};
    ErrorFrame frame = {detach_after_error, &attachment};
    error_frame_push(&frame);
    index_storage_fill(session, arena, table, index, attachment.storage, check);
    error_frame_pop(&frame);
    return attachment.storage;
}
