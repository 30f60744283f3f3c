/* tests/unit/parser_test.c: the trees and the errors that SQL text gives. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/buffer.h"
#include "base/error.h"
#include "parser/parser.h"

typedef struct Case {
    const char *text, *expected;
} Case;

static Arena *arena;

static const char *show(const Syntax *syntax);

static const char *show_list(const char *head, List list) {
    Buffer text = {.arena = arena};
    buffer_format(&text, "(%s", head);
    for (int i = 0; i < list.count; i++)
        buffer_format(&text, " %s", show(list.items[i]));
    buffer_append_byte(&text, ')');
    return buffer_string(&text);
}

static const char *show_type(const TypeName *type) {
    Buffer text = {.arena = arena};
    buffer_append_string(&text, type->name.name);
    for (int i = 0; i < type->modifier_count; i++)
        buffer_format(&text, ":%d", type->modifiers[i]);
    for (int i = 0; i < type->array_dimensions; i++)
        buffer_append_string(&text, "[]");
    return buffer_string(&text);
}

static const char *show_query(const SelectSyntax *query) {
    static const char *const names[] = {
        [SELECT_UNION] = "union", [SELECT_INTERSECT] = "intersect", [SELECT_EXCEPT] = "except"};
    if (query->left)
        return arena_format(arena, "(%s %s %s)", names[query->kind], show_query(query->left),
                            show_query(query->right));
    return arena_format(arena, "{%s}", show(((TargetSyntax *)query->targets.items[0])->expression));
}

static const char *show_operation(const Syntax *syntax, const char *suffix) {
    const Syntax *left = syntax->operation.left;
    return arena_format(arena, "(%s%s %s%s%s)", syntax->operation.name, suffix,
                        left ? show(left) : "", left ? " " : "", show(syntax->operation.right));
}

/* Prints a tree in prefix form. */
static const char *show(const Syntax *syntax) {
    switch (syntax->kind) {
    case SYNTAX_INTEGER:
        return arena_format(arena, "%" PRId64, syntax->integer);
    case SYNTAX_NUMBER:
    case SYNTAX_BIT_STRING:
        return arena_format(arena, "#%s", syntax->string.text);
    case SYNTAX_STRING:
        return arena_format(arena, "<%s>", syntax->string.text);
    case SYNTAX_COLUMN:
        return syntax->column.name;
    case SYNTAX_OPERATOR:
        return show_operation(syntax, "");
    case SYNTAX_ANY:
        return show_operation(syntax, "any");
    case SYNTAX_ANY_QUERY:
        return show_operation(syntax, "query");
    case SYNTAX_DISTINCT:
        return show_operation(syntax, "distinct");
    case SYNTAX_AND:
        return show_list("and", syntax->list);
    case SYNTAX_OR:
        return show_list("or", syntax->list);
    case SYNTAX_NOT:
        return arena_format(arena, "(not %s)", show(syntax->operand));
    case SYNTAX_IS:
        return arena_format(arena, "(is %s)", show(syntax->test.operand));
    case SYNTAX_IN:
        return show_list("in", syntax->in.list);
    case SYNTAX_BETWEEN:
        return arena_format(arena, "(between %s %s)", show(syntax->between.low),
                            show(syntax->between.high));
    case SYNTAX_CALL:
        return show_list(syntax->call->name.name, syntax->call->arguments);
    case SYNTAX_CAST:
        return arena_format(arena, "(%s %s)", show_type(syntax->cast.type),
                            show(syntax->cast.operand));
    case SYNTAX_SUBQUERY:
        return show_query(syntax->query);
    default:
        return "?";
    }
}

static void check_expressions(const Case *cases) {
    for (; cases->text; cases++)
        assert_string_equal(show(parse_expression_text(arena, cases->text)), cases->expected);
}

static const Statement *parse_one(const char *text) {
    List statements = parse_statements(arena, text, strlen(text));
    assert_int_equal(statements.count, 1);
    return statements.items[0];
}

static void parse_for_error(void *text) {
    parse_statements(arena, text, strlen(text));
}

static const char *error_of(const char *text) {
    const Error *error = error_catch(parse_for_error, (void *)text);
    return error ? arena_format(arena, "%s %d %s", error->sqlstate, error->position, error->message)
                 : "no error";
}

static const char *repeat(const char *head, const char *part, int count, const char *tail) {
    Buffer text = {.arena = arena};
    buffer_append_string(&text, head);
    for (int i = 0; i < count; i++)
        buffer_append_string(&text, part);
    buffer_append_string(&text, tail);
    return buffer_string(&text);
}

static void test_tokens(UNUSED void **state) {
    static const Case cases[] = {
        {"FooÉ", "fooÉ"},
        {"\"A\"\"b\"", "A\"b"},
        {"'it''s'", "<it's>"},
        {"''", "<>"},
        {"'a' -- more\n 'b'", "<ab>"},
        {"E'\\x41\\101\\n\\'\\u00e9'", "<AA\n'é>"},
        {"E'\\ud83d\\ude00'", "<😀>"},
        {"U&'d!0061t!+000061!!' UESCAPE '!'", "<data!>"},
        {"$a$ $$ ' $a$", "< $$ ' >"},
        {"X'1f'", "#x1f"},
        {"N'a'", "(bpchar <a>)"},
        {"1 /* a /* b */ c */ + .5e-3", "(+ 1 #.5e-3)"},
        {"a=-1", "(= a -1)"},
        {"a@-1", "(@- a 1)"},
        {"a!=b", "(<> a b)"},
        {"-9223372036854775808", "-9223372036854775808"},
        {"- -9223372036854775808", "#9223372036854775808"},
        {"-1.5", "#-1.5"},
        {0},
    };
    check_expressions(cases);
    assert_int_equal(strlen(show(parse_expression_text(arena, repeat("", "é", 40, "")))), 62);
}

static void test_precedence(UNUSED void **state) {
    static const Case cases[] = {
        {"a or b and not c and d or e", "(or a (and b (not c) d) e)"},
        {"a - b - c * d ^ e", "(- (- a b) (* c (^ d e)))"},
        {"-a ^ b", "(^ (- a) b)"},
        {"-1::int", "(- (int4 1))"},
        {"a || b + c < d is null", "(is (< (|| a (+ b c)) d))"},
        {"not a = b", "(not (= a b))"},
        {"a between 1 and 2 and b", "(and (between 1 2) b)"},
        {"a is not distinct from b + 1", "(not (=distinct a (+ b 1)))"},
        {"a = any (b) = c", "(= (=any a b) c)"},
        {"((select 1) + 2)", "(+ {1} 2)"},
        {"((select 1) union select 2 intersect select 3)", "(union {1} (intersect {2} {3}))"},
        {"a not in ((select 1))", "(not (=query a {1}))"},
        {"a in ((select 1), 2)", "(in {1} 2)"},
        {0},
    };
    check_expressions(cases);
}

static void test_lowering(UNUSED void **state) {
    static const Case cases[] = {
        {"a not ilike b escape c", "(!~~* a (like_escape b c))"},
        {"a similar to b", "(~ a (similar_to_escape b))"},
        {"extract(YEAR from a)", "(extract <year> a)"},
        {"substring(a for 2)", "(substring a 1 (int4 2))"},
        {"trim(leading b from a)", "(ltrim a b)"},
        {"position(a in b)", "(position b a)"},
        {"a at time zone b", "(timezone b a)"},
        {"(a, b) overlaps (c, d)", "(overlaps a b c d)"},
        {"timestamp(3) with time zone 'x'", "(timestamptz:3 <x>)"},
        {"interval '1' day to second(2)", "(interval:7176:2 <1>)"},
        {"a::char", "(bpchar:1 a)"},
        {"a::float(24)", "(float4 a)"},
        {"cast(a as character varying(5)[][])", "(varchar:5[][] a)"},
        {"a::numeric(5, -2)", "(numeric:5:-2 a)"},
        {"time + double", "(+ time double)"},
        {0},
    };
    check_expressions(cases);
}

static void test_errors(UNUSED void **state) {
    static const Case cases[] = {
        {"selec 1", "42601 1 syntax error at or near \"selec\""},
        {"select 1 +", "42601 11 syntax error at end of input"},
        {"select a < b < c", "42601 14 syntax error at or near \"<\""},
        {"create table if not exist t ()", "42601 21 syntax error at or near \"exist\""},
        {"select 'a", "42601 8 unterminated quoted string at or near \"'a\""},
        {"select 1x", "42601 8 trailing junk after numeric literal at or near \"1x\""},
        {"select E'\\xff'", "22021 0 invalid byte sequence for encoding \"UTF8\": 0xff"},
        {"select * from (select 1)", "42601 15 subquery in FROM must have an alias"},
        {"select (select 1 into t)", "42601 23 SELECT ... INTO is not allowed here"},
        {"alter table t alter constraint c not valid",
         "0A000 0 FOREIGN KEY constraints cannot be marked NOT VALID"},
        {"create table t (a int) partition by list (a)", "0A000 24 partitioning is not supported"},
        {"explain (false) select 1", "42601 10 syntax error at or near \"false\""},
        {"drop rule r on t", "0A000 6 DROP RULE is not supported"},
        {0},
    };
    for (const Case *next = cases; next->text; next++)
        assert_string_equal(error_of(next->text), next->expected);
}

static void test_statements(UNUSED void **state) {
    const char *text = " ;select $2 and; /* c */ commit ;";
    List statements = parse_statements(arena, text, strlen(text));
    assert_int_equal(statements.count, 2);
    const Statement *select = statements.items[0];
    assert_int_equal(select->start, 2);
    assert_int_equal(select->length, strlen("select $2 and"));
    assert_int_equal(select->parameter_count, 2);
    assert_string_equal(((TargetSyntax *)select->select->targets.items[0])->alias, "and");

    const TransactionSyntax *begin =
        parse_one("begin isolation level two phase locking, read only")->transaction;
    assert_int_equal(begin->level, LEVEL_TWO_PHASE_LOCKING);
    assert_int_equal(begin->read_only, CHOICE_YES);
    assert_true(parse_one("declare c cursor for select 1 for read only")->declare->for_read_only);
    assert_int_equal(parse_one("copy t from stdin (format csv, null '')")->copy->options.count, 2);
    assert_int_equal(parse_one("select 1 into t")->kind, STATEMENT_CREATE_TABLE_AS);
    assert_string_equal(statement_tag(parse_one("drop materialized view v")),
                        "DROP MATERIALIZED VIEW");
}

static void test_stored_text(UNUSED void **state) {
    const TableElement *element =
        parse_one("create table t (a int default 1 + 2 not null)")->table->elements.items[0];
    assert_int_equal(element->column->constraints.count, 2);
    const ConstraintDefinition *first = element->column->constraints.items[0];
    assert_string_equal(first->expression.text, "1 + 2");
    assert_string_equal(parse_one("create view v as table t with check option")->table->query_text,
                        "table t");
    assert_string_equal(parse_one("create function f() returns int return 1 + 1")->function->body,
                        "SELECT 1 + 1");
    assert_int_equal(parse_one("do $x$begin end$x$")->function->body_position, 7);
}

static void test_names(UNUSED void **state) {
    QualifiedName name = parse_name_text(arena, " \"My\"\"s\" . Select");
    assert_string_equal(name.schema, "My\"s");
    assert_string_equal(name.name, "select");
    List names;
    assert_false(split_identifiers(arena, "a,,b", ',', &names));
    assert_string_equal(quote_identifier(arena, "name"), "name");
    assert_string_equal(quote_identifier(arena, "time"), "\"time\"");
    assert_string_equal(quote_identifier(arena, "a\"B"), "\"a\"\"B\"");
    for (int i = 1; keyword_at(i); i++)
        assert_true(strcmp(keyword_at(i - 1)->name, keyword_at(i)->name) < 0);
}

static void test_large_input(UNUSED void **state) {
    enum { MANY = 200000 };
    assert_int_equal(parse_expression_text(arena, repeat("a", " or a", MANY, ""))->list.count,
                     MANY + 1);
    assert_int_equal(
        parse_expression_text(arena, repeat("a in (", "1,", MANY, "1)"))->in.list.count, MANY + 1);
    static const Case nestings[] = {
        {"select ", "("},
        {"select ", "not "},
        {"select array", "["},
        {"select from ", "("},
        {"", "("},
        {"", "with a as ("},
        {"select from a ", "join a "},
        {"select ", "U&'a' "},
        {"select group by ", "grouping sets ("},
        {"", "create schema s "},
        {0},
    };
    for (const Case *next = nestings; next->text; next++)
        assert_string_equal(error_of(repeat(next->text, next->expected, MANY, "")),
                            "54001 0 stack depth limit exceeded");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_tokens),     cmocka_unit_test(test_precedence),
        cmocka_unit_test(test_lowering),   cmocka_unit_test(test_errors),
        cmocka_unit_test(test_statements), cmocka_unit_test(test_stored_text),
        cmocka_unit_test(test_names),      cmocka_unit_test(test_large_input),
    };
    arena = arena_create();
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(arena);
    return failures;
}
