#include "cli/races/operands.h"

#include <ctype.h>
#include <stdlib.h>

#include "cli/explore/literal.h"
#include "cli/sql_token.h"

static const char digits[] = "0123456789";

enum { UUID_DIGITS = 32, SHORTEST_TOKEN = 16, SHORTEST_DISTINCTIVE = 10 };

static char *string_value(Arena *arena, SqlToken token) {
    char *value = arena_allocate(arena, token.length), *end = value;
    for (size_t i = 1; i + 1 < token.length; i += token.start[i] == '\'' ? 2 : 1)
        *end++ = token.start[i];
    *end = '\0';
    return value;
}

/* Gives the token's length, or a whole number's, and fills in the operand if that is one. */
static size_t read_operand(Arena *arena, const Recorded *statement, SqlToken token,
                           Operand *operand) {
    bool is_parameter = sql_token_is(token, "$");
    size_t length = strspn(token.start + is_parameter, digits) + is_parameter;
    long number = is_parameter ? strtol(token.start + 1, NULL, 10) : 0;
    if (token.kind == SQL_STRING) {
        *operand = (Operand){.length = token.length, .value = string_value(arena, token)};
    } else if (number >= 1 && number <= statement->parameters.count) {
        *operand = (Operand){.length = length,
                             .value = statement->parameters.items[number - 1],
                             .type = statement->parameter_types.items[number - 1]};
    } else if (length > 0 && !is_parameter && token.start[length] == '.') {
        return length + 1 + strspn(token.start + length + 1, digits);
    } else if (length > 0 && !is_parameter) {
        *operand =
            (Operand){.length = length, .value = arena_copy_text(arena, token.start, length)};
    }
    return MAXIMUM(operand->length, token.length);
}

static void find_column(const Recorded *statement, Operand *operand) {
    for (int i = 0; i < statement->accesses.count; i++) {
        const Access *access = statement->accesses.items[i];
        for (int j = 0; j < access->value_positions.count; j++) {
            if (strtoul(access->value_positions.items[j], NULL, 10) != operand->start + 1)
                continue;
            operand->table = access->table;
            operand->column = table_column(
                access->table, (int)strtol(access->value_columns.items[j], NULL, 10) - 1);
        }
    }
}

/* The server knows a list of constants by its first. */
static void share_column_of_list(const char *text, const Operand *earlier, Operand *operand) {
    const char *between = text + earlier->start + earlier->length;
    if (!operand->column && between + strspn(between, ", ") == text + operand->start) {
        operand->table = earlier->table;
        operand->column = earlier->column;
    }
}

List operands_of(Arena *arena, const Recorded *statement) {
    List operands = {0};
    bool is_in_list = false;
    for (size_t offset = 0; statement->text[offset];) {
        SqlToken token = sql_token_at(statement->text + offset);
        Operand operand = {0};
        size_t length = read_operand(arena, statement, token, &operand);
        is_in_list = sql_token_is(token, "in") || (is_in_list && !sql_token_is(token, ")"));
        if (operand.length) {
            operand.start = offset;
            find_column(statement, &operand);
            if (is_in_list && operands.count)
                share_column_of_list(statement->text, list_last(operands), &operand);
            list_append(arena, &operands, arena_copy(arena, &operand, sizeof operand));
        }
        offset += length;
    }
    return operands;
}

static bool follows_equals_sign(const char *text, const Operand *operand) {
    size_t end = operand->start;
    while (end > 0 && isspace((unsigned char)text[end - 1]))
        end--;
    return end > 1 && text[end - 1] == '=' && !strchr("<>!", text[end - 2]);
}

/* Only for types whose equal values are spelt alike, and conditions that must all hold. */
bool operands_exclude_row(const Recorded *statement, List operands, const RowWrite *row) {
    static const char *const types[] = {"text", "varchar", "int2", "int4", "int8"};
    static const char *const loopholes[] = {"or", "not", "union", "case", "filter", "join"};
    for (size_t i = 0; i < COUNT_OF(loopholes); i++)
        if (recorded_has_word(statement, loopholes[i]))
            return false;
    for (int i = 0; i < operands.count; i++) {
        const Operand *operand = operands.items[i];
        if (operand->table != row->table || !follows_equals_sign(statement->text, operand))
            continue;
        const char *value = row->new.items[list_find(row->table->columns, operand->column)];
        for (size_t j = 0; j < COUNT_OF(types); j++)
            if (strcmp(operand->column->type, types[j]) == 0 && !texts_equal(value, operand->value))
                return true;
    }
    return false;
}

bool values_equal(const char *left, const char *right) {
    if (!left || !right || strlen(left) < UUID_DIGITS)
        return texts_equal(left, right);
    if (strcmp(left, right) == 0)
        return true;
    int count = 0;
    for (;; left++, right++, count++) {
        left += *left == '-';
        right += *right == '-';
        if (!isxdigit((unsigned char)*left) || *left != *right)
            return count == UUID_DIGITS && !*left && !*right;
    }
}

bool value_looks_random(const char *value) {
    enum { FEWEST_CHANGES = 4 };
    if (!value || strlen(value) < SHORTEST_TOKEN || strpbrk(value, " :"))
        return false;
    int changes = 0, run = 0;
    for (const unsigned char *next = (const unsigned char *)value; next[1]; next++) {
        run += isalnum(next[0]) && isalnum(next[1]);
        changes +=
            isalnum(next[0]) && isalnum(next[1]) &&
            (!isdigit(next[0]) != !isdigit(next[1]) || (islower(next[0]) && isupper(next[1])));
    }
    return changes >= FEWEST_CHANGES || (run + 1 == (int)strlen(value) && run + 1 >= UUID_DIGITS);
}

char *value_vary(Arena *arena, const char *value) {
    char *varied = arena_copy_string(arena, value), *last = varied + strlen(varied) - 1;
    while (last > varied && !isalnum((unsigned char)*last))
        last--;
    *last = *last == '0' ? '1' : '0';
    return varied;
}

void aliases_add(Arena *arena, List *aliases, Alias alias) {
    if (alias.recorded && alias.actual && !values_equal(alias.recorded, alias.actual))
        list_append(arena, aliases, arena_copy(arena, &alias, sizeof alias));
}

static bool is_distinctive(const char *value) {
    return value && strlen(value) >= SHORTEST_DISTINCTIVE;
}

bool aliases_explain(List aliases, const char *column, const char *recorded, const char *actual) {
    if (!is_distinctive(recorded) && !name_looks_like_reference(column))
        return false;
    for (int i = 0; i < aliases.count; i++) {
        const Alias *alias = aliases.items[i];
        if (values_equal(alias->recorded, recorded) && values_equal(alias->actual, actual))
            return true;
    }
    return false;
}

/* With no foreign key to say so, order_id or order is taken to refer to orders or shop_order. */
static bool names_row_of(const Operand *operand, const RecordedTable *table) {
    const RecordedColumn *column = operand->column;
    if (!column || !table)
        return false;
    if (column->refers_to)
        return strcmp(column->refers_to, table->name) == 0;
    if (tables_equal(operand->table, table))
        return column->is_unique;
    bool has_suffix = name_looks_like_reference(column->name);
    size_t length = strlen(column->name);
    size_t stem = length - MINIMUM(length, strlen(has_suffix ? "y_id" : "y"));
    for (const char *next = table->name; stem && *next; next++)
        if (strncasecmp(next, column->name, stem) == 0 &&
            (has_suffix || (stem > 1 && strlen(next + stem) <= strlen("ies"))))
            return true;
    return false;
}

static const char *current_value(const Operand *operand, List aliases) {
    const char *value = operand->value;
    for (int i = aliases.count; value && i-- > 0;) {
        const Alias *alias = aliases.items[i];
        if (values_equal(alias->recorded, value) &&
            (is_distinctive(value) || names_row_of(operand, alias->table)))
            return alias->actual;
    }
    return value;
}

static bool is_plain_number(const char *value) {
    return value && *value && strspn(value, digits) == strlen(value);
}

/* A cast is left out where a column decides the type anyway, since people read these. */
static void append_operand(Buffer *sql, const char *text, const Operand *operand,
                           const char *value) {
    const char *type = operand->type;
    bool is_integer = texts_equal(type, "integer") || texts_equal(type, "smallint") ||
                      (texts_equal(type, "bigint") && operand->column);
    bool is_text = texts_equal(type, "text") || texts_equal(type, "character varying");
    const char *rest = text + operand->start + operand->length;
    bool is_cast =
        type && strncmp(rest, "::", 2) == 0 && sql_token_is(sql_token_at(rest + 2), type);
    if (!type && value == operand->value)
        buffer_append(sql, text + operand->start, operand->length);
    else if ((is_integer || (!type && text[operand->start] != '\'')) && is_plain_number(value))
        buffer_append_string(sql, value);
    else
        literal_append(sql,
                       (Literal){value, is_cast || (is_text && operand->column) ? NULL : type});
}

char *operands_write(Arena *arena, const Recorded *statement, List operands, List aliases) {
    Buffer sql = {.arena = arena};
    size_t done = 0;
    for (int i = 0; i < operands.count; i++) {
        const Operand *operand = operands.items[i];
        buffer_append(&sql, statement->text + done, operand->start - done);
        done = operand->start + operand->length;
        bool is_subscripted = operand->type && statement->text[done] == '[';
        buffer_append_string(&sql, is_subscripted ? "(" : "");
        append_operand(&sql, statement->text, operand, current_value(operand, aliases));
        buffer_append_string(&sql, is_subscripted ? ")" : "");
    }
    buffer_append_string(&sql, statement->text + done);
    return buffer_string(&sql);
}
