/* executor/copy/to.c: COPY TO, which runs a query and writes its rows. A table is a query too. */
#include "base/encoding.h"
#include "executor/copy/copy.h"
#include "executor/copy/options.h"
#include "executor/copy/stream.h"
#include "executor/names.h"
#include "executor/program.h"

typedef struct CopyWriter {
    CopyStream *stream;
    const CopyOptions *options;
    CopyColumns columns;
    const Environment *environment;
    Arena *row_arena;
    Buffer row;
    bool is_special[UINT8_MAX + 1]; /* The bytes that need an escape, or in CSV quotes. */
} CopyWriter;

static const char control_characters[] = "\b\f\n\r\t\v", control_letters[] = "bfnrtv";

static void mark_special_bytes(CopyWriter *writer) {
    const CopyOptions *options = writer->options;
    bool is_csv = options->format == COPY_CSV;
    for (const char *byte = is_csv ? "\r\n" : control_characters; *byte; byte++)
        writer->is_special[(uint8_t)*byte] = true;
    writer->is_special[(uint8_t)options->delimiter] = true;
    writer->is_special[(uint8_t)(is_csv ? options->quote : '\\')] = true;
}

static bool has_special_byte(const CopyWriter *writer, Value text) {
    for (uint32_t i = 0; i < text.length; i++)
        if (writer->is_special[(uint8_t)text.bytes[i]])
            return true;
    return false;
}

static bool is_same_text(Value one, Value other) {
    return one.length == other.length && memcmp(one.bytes, other.bytes, one.length) == 0;
}

static bool reads_back_as_it_is(const CopyWriter *writer, Value text) {
    if (has_special_byte(writer, text))
        return false;
    return writer->options->format != COPY_CSV ||
           !(is_same_text(text, writer->options->null_text) ||
             (writer->columns.count == 1 && is_same_text(text, value_string("\\."))));
}

static void append_escaped(CopyWriter *writer, Value text) {
    for (uint32_t i = 0; i < text.length; i++) {
        char byte = text.bytes[i];
        const char *control = NULL;
        if (writer->is_special[(uint8_t)byte]) {
            buffer_append_byte(&writer->row, '\\');
            control = strchr(control_characters, byte);
        }
        buffer_append_byte(&writer->row,
                           control ? control_letters[control - control_characters] : byte);
    }
}

static void append_quoted(CopyWriter *writer, Value text) {
    const CopyOptions *options = writer->options;
    buffer_append_byte(&writer->row, options->quote);
    for (uint32_t i = 0; i < text.length; i++) {
        if (text.bytes[i] == options->quote || text.bytes[i] == options->escape)
            buffer_append_byte(&writer->row, options->escape);
        buffer_append_byte(&writer->row, text.bytes[i]);
    }
    buffer_append_byte(&writer->row, options->quote);
}

/* A field is written in place, and only the rare one that needs it is written again. */
static void protect_field(CopyWriter *writer, size_t start, bool forces_quote) {
    Value text = value_bytes(writer->row.bytes + start, writer->row.length - start);
    if (!forces_quote && reads_back_as_it_is(writer, text))
        return;
    text = value_copy(writer->row_arena, text);
    writer->row.length = start;
    if (writer->options->format == COPY_CSV)
        append_quoted(writer, text);
    else
        append_escaped(writer, text);
}

static void send_row(CopyWriter *writer) {
    copy_stream_write(writer->stream, &writer->row);
    writer->row.length = 0;
    arena_reset(writer->row_arena);
}

static void send_line(CopyWriter *writer) {
    buffer_append_byte(&writer->row, '\n');
    if (encoding_converts(writer->options->encoding))
        encoding_export(writer->options->encoding, &writer->row, 0);
    send_row(writer);
}

static void write_header_line(CopyWriter *writer) {
    for (int i = 0; i < writer->columns.count; i++) {
        if (i > 0)
            buffer_append_byte(&writer->row, writer->options->delimiter);
        size_t start = writer->row.length;
        buffer_append_string(&writer->row, writer->columns.items[i].name);
        protect_field(writer, start, false);
    }
    send_line(writer);
}

static void write_text_row(CopyWriter *writer, const Value *values) {
    const CopyOptions *options = writer->options;
    for (int i = 0; i < writer->columns.count; i++) {
        const CopyColumn *column = &writer->columns.items[i];
        if (i > 0)
            buffer_append_byte(&writer->row, options->delimiter);
        if (values[i].is_null) {
            buffer_append(&writer->row, options->null_text.bytes, options->null_text.length);
            continue;
        }
        size_t start = writer->row.length;
        Conversion conversion = {column->type, writer->row_arena, writer->environment};
        column->type->methods->to_text(&conversion, values[i], &writer->row);
        protect_field(writer, start, column->forces_quote);
    }
    send_line(writer);
}

static void append_binary_field(CopyWriter *writer, const Type *type, Value value) {
    Buffer *row = &writer->row;
    size_t start = row->length;
    buffer_append_big_endian(row, UINT32_MAX, 4);
    if (value.is_null)
        return;
    if (!type->methods->to_binary)
        raise_error(SQLSTATE_UNDEFINED_FUNCTION, "no binary output function available for type %s",
                    type->sql_name);
    type->methods->to_binary(&(Conversion){type, writer->row_arena, writer->environment}, value,
                             row);
    size_t length = row->length - start - 4;
    for (size_t i = 0; i < 4; i++)
        row->bytes[start + i] = (char)(length >> (24 - 8 * i));
}

static void write_binary_row(CopyWriter *writer, const Value *values) {
    buffer_append_big_endian(&writer->row, (uint16_t)writer->columns.count, 2);
    for (int i = 0; i < writer->columns.count; i++)
        append_binary_field(writer, writer->columns.items[i].type, values[i]);
    send_row(writer);
}

/* Drivers expect the binary header in the same message as the first row. */
static void write_rows(CopyWriter *writer, Execution *execution) {
    bool is_binary = writer->options->format == COPY_BINARY;
    if (is_binary) {
        buffer_append(&writer->row, COPY_SIGNATURE, sizeof COPY_SIGNATURE);
        buffer_append_big_endian(&writer->row, 0, 8); /* No flags and no extension. */
    } else if (writer->options->header != HEADER_NONE) {
        write_header_line(writer);
    }
    for (const Value *values; (values = execution_next(execution));) {
        if (is_binary)
            write_binary_row(writer, values);
        else
            write_text_row(writer, values);
    }
    if (is_binary) {
        buffer_append_big_endian(&writer->row, UINT16_MAX, 2);
        send_row(writer);
    }
}

/* A name of NULL is `*`. */
static void add_target(Arena *arena, SelectSyntax *select, const char *name) {
    TargetSyntax *target = ARENA_NEW(arena, TargetSyntax);
    target->expression = ARENA_NEW(arena, Syntax);
    *target->expression = (Syntax){SYNTAX_COLUMN, .column.name = name};
    list_append(arena, &select->targets, target);
}

static void require_table(const Object *relation) {
    if (relation->class == CLASS_INDEX)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is an index", relation->name);
    if (relation->class == CLASS_SEQUENCE)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "cannot copy from sequence \"%s\"", relation->name);
    if (relation_query_text(relation))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
            .message = error_format("cannot copy from %s \"%s\"", object_class_name(relation),
                                    relation->name),
            .hint = "Try the COPY (SELECT ...) TO variant.",
        });
}

static const Statement *query_for_table(const Command *command, const CopyOptions *options) {
    const CopySyntax *syntax = command->statement->copy;
    Arena *arena = command->arena;
    QualifiedName name = syntax->table;
    name.position = 0;
    FoundRelation found = names_lock_relation(command->session, name, LOCK_ACCESS_SHARE, false);
    SelectSyntax *select = ARENA_NEW(arena, SelectSyntax);
    if (found.object) {
        require_table(found.object);
        CopyColumns columns =
            copy_columns_of_table(arena, (const Table *)found.object, syntax->columns, options);
        for (int i = 0; i < columns.count; i++)
            add_target(arena, select, columns.items[i].name);
    } else if (syntax->columns.count == 0) {
        add_target(arena, select, NULL);
    } else {
        for (int i = 0; i < syntax->columns.count; i++)
            add_target(arena, select, ((const Identifier *)syntax->columns.items[i])->name);
    }
    FromSyntax *from = ARENA_NEW(arena, FromSyntax);
    *from = (FromSyntax){FROM_TABLE, .table = name};
    list_append(arena, &select->from, from);
    Statement *statement = ARENA_NEW(arena, Statement);
    *statement = (Statement){STATEMENT_SELECT, .select = select};
    return statement;
}

uint64_t copy_to(const Command *command) {
    const CopySyntax *syntax = command->statement->copy;
    Session *session = command->session;
    Arena *arena = command->arena;
    CopyOptions options = copy_options_read(session, arena, syntax);
    ProgramRequest request = {syntax->query ? syntax->query : query_for_table(command, &options)};
    const Program *program = program_build(session, arena, &request);
    if (!program->returns_rows)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED, "COPY query must have a RETURNING clause");
    CopyWriter writer = {
        .options = &options,
        .columns = copy_columns_of_result(arena, program->shape, &options),
        .environment = &session->environment,
        .row_arena = arena_create_child(arena),
        .row.arena = arena,
    };
    buffer_reserve(&writer.row, 1);
    mark_special_bytes(&writer);
    Execution *execution = execution_start(session, arena, program, NULL, (ExecutionOptions){0});
    writer.stream = copy_stream_open_output(session, arena, syntax->file,
                                            copy_wire_format(&options), writer.columns.count);
    write_rows(&writer, execution);
    execution_finish(execution);
    copy_stream_finish_output(writer.stream);
    return execution_row_count(execution);
}
