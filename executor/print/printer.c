/* executor/print/printer.c: lines, names and constants. */
#include "executor/print/printer.h"

#include "parser/parser.h"
#include "types/builtin_types.h"

Printer printer_start(Session *session, Arena *arena, PrintOptions options, int slot_count) {
    return (Printer){session,
                     arena,
                     options,
                     {.arena = arena},
                     .slots = ARENA_ARRAY(arena, SlotMeaning, slot_count + 1),
                     .slot_count = slot_count};
}

void name_results(Printer *printer, List calls) {
    for (int i = 0; i < calls.count; i++) {
        const Expression *call = calls.items[i];
        printer->slots[call->slot].expression = call;
    }
}

void put_identifier(Printer *printer, const char *name) {
    put(printer, quote_identifier(printer->arena, name));
}

void put_line(Printer *printer, int extra, const char *text) {
    enum { INDENT_LIMIT = 40 }; /* Past it the indent wraps, so that the text stays linear. */
    Buffer *out = &printer->out;
    while (out->length && out->bytes[out->length - 1] == ' ')
        out->length--;
    if (printer->is_for_plan) {
        buffer_format(out, "%s%s", out->bytes[out->length - 1] == '(' ? "" : " ", text);
        return;
    }
    int indent = printer->indent;
    if (indent >= INDENT_LIMIT)
        indent = (INDENT_LIMIT + (indent - INDENT_LIMIT) / INDENT_STEP) % INDENT_LIMIT;
    buffer_format(out, "\n%*s%s", MAXIMUM(indent + extra, 0), "", text);
}

void put_plain(Printer *printer, const char *parenthesis) {
    if (!printer->options.is_pretty)
        put(printer, parenthesis);
}

const Table *printer_table(const Printer *printer, const Table *table) {
    const Table *given = printer->options.table;
    if (given && given->object.oid == table->object.oid)
        return given;
    const Object *current = catalog_find(printer->session->catalog, table->object.oid);
    return current && current->class == CLASS_TABLE ? (const Table *)current : table;
}

const Expression *printer_resolve(const Printer *printer, const Expression *expression) {
    while (expression->kind == EXPRESSION_SLOT && expression->slot >= 0 &&
           expression->slot < printer->slot_count && printer->slots[expression->slot].expression)
        expression = printer->slots[expression->slot].expression;
    return expression;
}

/* Stored text takes the forms that read back the same under any settings. */
static const char *constant_text(const Printer *printer, const Expression *constant) {
    Environment environment = printer->session->environment;
    Settings settings = *environment.settings;
    if (printer->options.is_for_storage) {
        settings.date_style = DATE_ISO;
        settings.interval_style = INTERVAL_ISO_8601;
        settings.extra_float_digits = 1;
        settings.search_path = "";
        environment.settings = &settings;
    }
    return value_to_text(printer->arena, &environment, constant->type, constant->constant);
}

void print_literal(Buffer *text, const char *value) {
    buffer_append_byte(text, '\'');
    for (; *value; value++) {
        if (*value == '\'')
            buffer_append_byte(text, '\'');
        buffer_append_byte(text, *value);
    }
    buffer_append_byte(text, '\'');
}

/* Gives whether what it wrote has the constant's type without a cast. */
static bool put_literal(Printer *printer, const Expression *constant) {
    const Type *type = constant->type;
    if (constant->constant.is_null) {
        put(printer, "NULL");
        return type == &type_unknown;
    }
    if (type == &type_bool) {
        put(printer, constant->constant.integer ? "true" : "false");
        return true;
    }
    const char *text = constant_text(printer, constant);
    bool is_unsigned = text[0] >= '0' && text[0] <= '9';
    if (is_unsigned && (type == &type_int4 || (type == &type_numeric && strchr(text, '.')))) {
        put(printer, text);
        return constant->typmod < 0;
    }
    print_literal(&printer->out, text);
    return type == &type_unknown;
}

void put_constant(Printer *printer, const Expression *constant, bool names_type) {
    if (put_literal(printer, constant) || !names_type)
        return;
    put(printer, "::");
    put(printer, print_type(printer->session, printer->arena, constant->type, constant->typmod,
                            printer->options));
}
