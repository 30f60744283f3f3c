/* parser/type_name.c: the names of types, with SQL's own spellings turned into the catalog's. */
#include <stdlib.h>

#include "parser/grammar.h"
#include "types/time/interval_mask.h"

enum { FLOAT4_PRECISION_BITS = 24, FLOAT8_PRECISION_BITS = 53 };

static int32_t modifier_value(Parser *parser, const Syntax *syntax) {
    const char *text = NULL;
    if (syntax->kind == SYNTAX_INTEGER && syntax->integer == (int32_t)syntax->integer)
        return (int32_t)syntax->integer;
    if (syntax->kind == SYNTAX_INTEGER)
        text = arena_format(parser->arena, "%" PRId64, syntax->integer);
    else if (syntax->kind == SYNTAX_STRING || syntax->kind == SYNTAX_NUMBER)
        text = syntax->string.text;
    else if (syntax->kind == SYNTAX_COLUMN && !syntax->column.table)
        text = syntax->column.name;
    else
        raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR,
                       "type modifiers must be simple constants or identifiers");
    char *end;
    long long value = strtoll(text, &end, 10);
    if (end == text || *end)
        raise_error_at(syntax->position, SQLSTATE_INVALID_TEXT_REPRESENTATION,
                       "invalid input syntax for type integer: \"%s\"", text);
    if (value != (int32_t)value)
        raise_error_at(syntax->position, SQLSTATE_NUMERIC_VALUE_OUT_OF_RANGE,
                       "value \"%s\" is out of range for type integer", text);
    return (int32_t)value;
}

static void set_modifiers(Parser *parser, TypeName *type, List modifiers) {
    int32_t *values = ARENA_ARRAY(parser->arena, int32_t, modifiers.count);
    for (int i = 0; i < modifiers.count; i++)
        values[i] = modifier_value(parser, modifiers.items[i]);
    type->modifiers = values;
    type->modifier_count = modifiers.count;
}

static void add_modifier(Parser *parser, TypeName *type, int32_t modifier) {
    int32_t *values = ARENA_ARRAY(parser->arena, int32_t, type->modifier_count + 1);
    for (int i = 0; i < type->modifier_count; i++)
        values[i] = type->modifiers[i];
    values[type->modifier_count++] = modifier;
    type->modifiers = values;
}

TypeName *parser_make_type(Parser *parser, QualifiedName name, List modifiers) {
    TypeName *type = ARENA_NEW(parser->arena, TypeName);
    type->name = name;
    if (modifiers.count)
        set_modifiers(parser, type, modifiers);
    return type;
}

TypeName *parser_catalog_type(Parser *parser, const char *name, int position) {
    return parser_make_type(parser, (QualifiedName){NULL, "pg_catalog", name, position}, (List){0});
}

static void parse_modifiers(Parser *parser, TypeName *type) {
    if (parser_at(parser, '('))
        set_modifiers(parser, type, parse_parenthesized_expressions(parser));
}

/* precision = ['(' integer ')'] */
static void parse_precision(Parser *parser, TypeName *type) {
    if (parser_accept(parser, '(')) {
        add_modifier(parser, type, parser_take_integer(parser));
        parser_expect(parser, ')');
    }
}

static void parse_float_precision(Parser *parser, TypeName *type) {
    if (!parser_accept(parser, '('))
        return;
    int position = parser_position(parser);
    int32_t bits = parser_take_integer(parser);
    parser_expect(parser, ')');
    if (bits < 1 || bits > FLOAT8_PRECISION_BITS)
        raise_error_at(position, SQLSTATE_INVALID_PARAMETER_VALUE,
                       "precision for type float must be %s",
                       bits < 1 ? "at least 1 bit" : "less than 54 bits");
    if (bits <= FLOAT4_PRECISION_BITS)
        type->name.name = "float4";
}

static void parse_interval_fields(Parser *parser, TypeName *type) {
    enum {
        HOUR_TO_MINUTE = INTERVAL_MASK_HOUR | INTERVAL_MASK_MINUTE,
        HOUR_TO_SECOND = HOUR_TO_MINUTE | INTERVAL_MASK_SECOND,
    };
    static const Phrase fields[] = {
        {"year to month", INTERVAL_MASK_YEAR | INTERVAL_MASK_MONTH},
        {"day to hour", INTERVAL_MASK_DAY | INTERVAL_MASK_HOUR},
        {"day to minute", INTERVAL_MASK_DAY | HOUR_TO_MINUTE},
        {"day to second", INTERVAL_MASK_DAY | HOUR_TO_SECOND},
        {"hour to minute", HOUR_TO_MINUTE},
        {"hour to second", HOUR_TO_SECOND},
        {"minute to second", INTERVAL_MASK_MINUTE | INTERVAL_MASK_SECOND},
        {"year", INTERVAL_MASK_YEAR},
        {"month", INTERVAL_MASK_MONTH},
        {"day", INTERVAL_MASK_DAY},
        {"hour", INTERVAL_MASK_HOUR},
        {"minute", INTERVAL_MASK_MINUTE},
        {"second", INTERVAL_MASK_SECOND},
        {0},
    };
    int mask = type->modifier_count ? 0 : parser_accept_phrase(parser, fields, 0);
    if (mask)
        add_modifier(parser, type, mask);
    if (mask & INTERVAL_MASK_SECOND)
        parse_precision(parser, type);
}

/* The catalog's name for the type that each of SQL's type words begins. */
static const char *const catalog_names[TOKEN_KIND_COUNT] = {
    [KEYWORD_BIGINT] = "int8",         [KEYWORD_BIT] = "bit",
    [KEYWORD_BOOLEAN] = "bool",        [KEYWORD_CHAR] = "bpchar",
    [KEYWORD_CHARACTER] = "bpchar",    [KEYWORD_DEC] = "numeric",
    [KEYWORD_DECIMAL] = "numeric",     [KEYWORD_DOUBLE] = "float8",
    [KEYWORD_FLOAT] = "float8",        [KEYWORD_INT] = "int4",
    [KEYWORD_INTEGER] = "int4",        [KEYWORD_INTERVAL] = "interval",
    [KEYWORD_NATIONAL] = "bpchar",     [KEYWORD_NCHAR] = "bpchar",
    [KEYWORD_NUMERIC] = "numeric",     [KEYWORD_REAL] = "float4",
    [KEYWORD_SMALLINT] = "int2",       [KEYWORD_TIME] = "time",
    [KEYWORD_TIMESTAMP] = "timestamp", [KEYWORD_VARCHAR] = "varchar",
};

static bool at_sql_type(Parser *parser) {
    return catalog_names[parser->token.kind] &&
           (!parser_at(parser, KEYWORD_DOUBLE) || parser_at_words(parser, "double precision"));
}

/* A column of CHAR or BIT has a length of one unless it says otherwise; a literal keeps its own. */
static void parse_length(Parser *parser, TypeName *type, const char *varying_name,
                         bool is_literal) {
    bool is_varying = parser_accept(parser, KEYWORD_VARYING);
    if (is_varying)
        type->name.name = varying_name;
    parse_precision(parser, type);
    if (!is_varying && !is_literal && !type->modifier_count)
        add_modifier(parser, type, 1);
}

static void parse_time_zone(Parser *parser, TypeName *type, const char *zoned_name) {
    parse_precision(parser, type);
    if (parser_accept_words(parser, "with time zone"))
        type->name.name = zoned_name;
    else
        parser_accept_words(parser, "without time zone");
}

/* An interval's fields are left to the caller, since in a literal they follow the string. */
static TypeName *parse_sql_type(Parser *parser, bool is_literal) {
    int word = parser->token.kind;
    TypeName *type = parser_catalog_type(parser, catalog_names[word], parser_position(parser));
    parser_advance(parser);
    if (word == KEYWORD_NATIONAL && !parser_accept(parser, KEYWORD_CHAR))
        parser_expect(parser, KEYWORD_CHARACTER);
    switch (word) {
    case KEYWORD_DOUBLE:
        parser_expect(parser, KEYWORD_PRECISION);
        break;
    case KEYWORD_FLOAT:
        parse_float_precision(parser, type);
        break;
    case KEYWORD_DEC:
    case KEYWORD_DECIMAL:
    case KEYWORD_NUMERIC:
        parse_modifiers(parser, type);
        break;
    case KEYWORD_BIT:
    case KEYWORD_CHAR:
    case KEYWORD_CHARACTER:
    case KEYWORD_NATIONAL:
    case KEYWORD_NCHAR:
        parse_length(parser, type, word == KEYWORD_BIT ? "varbit" : "varchar", is_literal);
        break;
    case KEYWORD_TIME:
    case KEYWORD_TIMESTAMP:
        parse_time_zone(parser, type, word == KEYWORD_TIME ? "timetz" : "timestamptz");
        break;
    case KEYWORD_INTERVAL:
        if (parser_at(parser, '('))
            add_modifier(parser, type, INTERVAL_MASK_ALL);
        parse_precision(parser, type);
        break;
    case KEYWORD_VARCHAR:
        parse_precision(parser, type);
        break;
    default:
        break;
    }
    return type;
}

/* The type words can also name columns, so what follows decides. */
static bool at_sql_typed_literal(Parser *parser) {
    if (!at_sql_type(parser))
        return false;
    switch (parser_peek(parser)->kind) {
    case TOKEN_STRING:
    case '(':
    case KEYWORD_PRECISION:
    case KEYWORD_VARYING:
    case KEYWORD_CHAR:
    case KEYWORD_CHARACTER:
        return true;
    default:
        return parser_at_words(parser, "time with time") ||
               parser_at_words(parser, "time without") ||
               parser_at_words(parser, "timestamp with time") ||
               parser_at_words(parser, "timestamp without");
    }
}

Syntax *parse_sql_typed_literal(Parser *parser) {
    if (!at_sql_typed_literal(parser))
        return NULL;
    bool is_interval = parser_at(parser, KEYWORD_INTERVAL);
    TypeName *type = parse_sql_type(parser, true);
    int position = parser_position(parser);
    Syntax *literal = syntax_make_string(parser, parser_take_string(parser), position);
    if (is_interval)
        parse_interval_fields(parser, type);
    return syntax_make_cast(parser, literal, type, type->name.position);
}

static TypeName *parse_element_type(Parser *parser) {
    bool is_interval = parser_at(parser, KEYWORD_INTERVAL);
    TypeName *type;
    if (at_sql_type(parser)) {
        type = parse_sql_type(parser, false);
    } else {
        type = parser_make_type(parser, parse_function_name(parser), (List){0});
        parse_modifiers(parser, type);
    }
    if (is_interval)
        parse_interval_fields(parser, type);
    return type;
}

/* type = [SETOF] element_type ({'[' [integer] ']'} | ARRAY ['[' integer ']']) */
TypeName *parse_type_name(Parser *parser) {
    bool is_set = parser_accept(parser, KEYWORD_SETOF);
    TypeName *type = parse_element_type(parser);
    type->is_set = is_set;
    if (parser_accept(parser, KEYWORD_ARRAY)) {
        type->array_dimensions = 1;
        if (parser_accept(parser, '[')) {
            parser_take_integer(parser);
            parser_expect(parser, ']');
        }
        return type;
    }
    for (; parser_accept(parser, '['); type->array_dimensions++) {
        if (!parser_at(parser, ']'))
            parser_take_integer(parser);
        parser_expect(parser, ']');
    }
    return type;
}

TypeName *parse_routine_type(Parser *parser) {
    bool is_qualified = !catalog_names[parser_at(parser, KEYWORD_SETOF) ? parser_peek(parser)->kind
                                                                        : parser->token.kind];
    TypeName *type = parse_type_name(parser);
    if (is_qualified && type->name.schema && !type->modifier_count && !type->array_dimensions &&
        parser_accept(parser, '%')) {
        parser_expect_words(parser, "type");
        type->is_column_type = true;
    }
    return type;
}
